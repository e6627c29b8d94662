import { columnMoments, concatenate, quantile, takeColumns, thinRows } from "@eprnet/kernels";
import type { Potential } from "@eprnet/potentials";
import { pointColumns } from "@eprnet/tables";
import { boxBelow, type Heights, heightsOf } from "@eprnet/wells";
import { readable } from "../page/format.ts";
import type { Subject } from "../subject.ts";
import { maskNote } from "./landscape.ts";
import { masked } from "./mask.ts";
import { dynamicsLayers, sampleLayer } from "./overlays.ts";
import type { Panel } from "./panel.ts";
import { ceilingOf, coordinates, potentialMap, shadow, surveyPlane, variablesNamed } from "./plane.ts";

/** Testing coverage is slow in many dimensions, so the grid is coarser there. */
const sideFor = (size: number): number => (size > 12 ? 51 : 91);
const MOST = 3;

/** A plane through the full space: the hidden variables are `base + t·tilt`, where t is linear in the shown two. */
interface Cut {
  readonly title: string;
  readonly caption: string;
  readonly base: Float64Array;
  readonly tilt?: Float64Array;
}

/** The two variables along which the attractors, or else the samples, spread the most for their ranges. */
function shownAxes(
  { model, reduced }: Subject,
  { variables }: Potential,
  anchors: Float64Array,
  cloud: Float64Array,
): number[] {
  const chosen = reduced?.variables.map((name) => variables.indexOf(name)).filter((axis) => axis >= 0) ?? [];
  const spread = columnMoments(
    anchors.length > variables.length ? anchors : cloud,
    variables.length,
  ).deviation;
  const shares = variablesNamed(model, variables).map(
    ({ range: [low, high] }, axis) => spread[axis] / (high - low) || 0,
  );
  const ranked = [...shares.keys()].sort((a, b) => shares[b] - shares[a]);
  const pair = [...new Set([...chosen, ...ranked])].slice(0, 2);
  return chosen.length > 0 ? pair : pair.sort((a, b) => a - b);
}

function cutsOf(
  { model, analysis, reduced }: Subject,
  { variables }: Potential,
  axes: readonly number[],
  cloud: Float64Array,
  heights: Heights,
): Cut[] {
  const size = variables.length;
  const attractors = analysis?.findings.attractors.slice(0, MOST) ?? [];
  const through = attractors.map((attractor) => ({
    title: `Slice through ${attractor.name}.`,
    caption: "The hidden variables are held at their values there.",
    base: coordinates(variables, [attractor]),
  }));
  if (through.length > 1) {
    const [{ base }, other] = through;
    const tilt = other.base.map((value, axis) => value - base[axis]);
    const caption =
      "The hidden variables change linearly from their values at the one to those at the other.";
    return [{ title: "Slice through A1 and A2.", caption, base, tilt }, ...through];
  }
  const values = heights(cloud);
  const lowest = values.indexOf(quantile(values, 0));
  const middle = Float64Array.from(
    variablesNamed(model, variables),
    ({ range: [low, high] }) => (low + high) / 2,
  );
  const base = through[0]?.base ?? (lowest < 0 ? middle : cloud.slice(lowest * size, (lowest + 1) * size));
  if (size > 3 || cloud.length <= size) {
    const place = lowest < 0 ? "the middle of the ranges" : "the lowest sample";
    return [
      through[0] ?? {
        title: `Slice through ${place}.`,
        caption: "The hidden variables are held there.",
        base,
      },
    ];
  }
  const hidden = 3 - axes[0] - axes[1];
  // With no reduced landscape, the first slice opens the report.
  return (reduced ? [0.15, 0.5, 0.85] : [0.5, 0.15, 0.85]).map((share) => {
    const level = Number(quantile(takeColumns(cloud, size, [hidden]), share).toPrecision(4));
    return {
      title: `Slice at ${variables[hidden]} = ${readable(level, 4)}.`,
      caption: "",
      base: base.with(hidden, level),
    };
  });
}

/** Plane cuts through a potential of three or more variables, all on one frame and one colour scale. */
export function slicePanels(subject: Subject, potential: Potential): Panel[] {
  const { model, analysis } = subject;
  const { variables, noise, samples } = potential;
  const size = variables.length;
  const anchors = coordinates(variables, analysis?.findings.attractors.slice(0, MOST) ?? []);
  const orbits = (analysis?.curves ?? [])
    .filter(({ role }) => role === "orbit")
    .map((orbit) => shadow(orbit, variables));
  const cloud = thinRows(samples ?? concatenate([anchors, ...orbits]), size, 1000);
  const axes = shownAxes(subject, potential, anchors, cloud);
  const names = axes.map((axis) => variables[axis]);
  const shown = variablesNamed(model, names);
  const full = heightsOf(potential);
  const cuts = cutsOf(subject, potential, axes, cloud, full);

  const widths = shown.map(({ range: [low, high] }) => high - low);
  const liftTo =
    ({ base, tilt }: Cut) =>
    (points: Float64Array): Float64Array => {
      const direction = axes.map((axis, at) => (tilt?.[axis] ?? 0) / widths[at]);
      const squared = direction[0] ** 2 + direction[1] ** 2;
      const lifted = new Float64Array((points.length / 2) * size);
      for (let row = 0; row < points.length / 2; row++) {
        const reach = axes.reduce(
          (sum, axis, at) => sum + (direction[at] * (points[2 * row + at] - base[axis])) / widths[at],
          0,
        );
        for (let axis = 0; axis < size; axis++)
          lifted[row * size + axis] = base[axis] + ((reach / squared) * (tilt?.[axis] ?? 0) || 0);
        axes.forEach((axis, at) => (lifted[row * size + axis] = points[2 * row + at]));
      }
      return lifted;
    };
  const heightsOn =
    (cut: Cut): Heights =>
    (points, top) =>
      full(liftTo(cut)(points), top);
  const ceiling = ceilingOf(potential, analysis);
  const landmarks = takeColumns(concatenate([cloud, ...cuts.map(({ base }) => base)]), size, axes);
  const box = boxBelow({ variables: shown, heights: heightsOn(cuts[0]), noise, ceiling, landmarks });
  const planes = cuts.map((cut) =>
    masked(
      subject,
      potential,
      surveyPlane(names, noise, heightsOn(cut), box, ceiling, sideFor(size)),
      liftTo(cut),
    ),
  );
  const top = Math.max(...planes.map((plane) => plane.ceiling));
  return cuts.map(({ title, caption }, at) => {
    const [id, plane] = [`slice-${at + 1}`, { ...planes[at], ceiling: top }];
    const layers = [
      sampleLayer(plane, samples && takeColumns(samples, size, axes), false),
      ...dynamicsLayers(plane, analysis, at === 0),
    ];
    return {
      figure: potentialMap(id, plane, layers),
      title,
      caption: `${caption}${at === 0 ? ` Points and lines are projected on the slice.${maskNote(plane)}` : ""}`,
      tables: { [id]: [...pointColumns(names, plane.points), ["U", plane.values]] },
    };
  });
}
