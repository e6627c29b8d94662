import { columnMoments, concatenate } from "@eprnet/kernels";
import type { Potential } from "@eprnet/potentials";
import type { Analysis, Curve } from "@eprnet/stage/kinds/analysis";
import type { LineFigure, Mark } from "../page/data.ts";
import { sameNames, topographyOf } from "../subject.ts";
import { directPaths } from "./overlays.ts";
import { brief, ON_WHITE, type Panel } from "./panel.ts";
import { coordinates, drawnHeights, shadow } from "./plane.ts";

const SHOWN_PROFILES = 6;
const SHOWN_PATHS = 2;

/** The share of a curve's length at each point, with each variable measured against its own spread. */
function progressAlong(
  { variables: { length: size }, points }: Curve,
  reference: Float64Array | undefined,
): number[] {
  const scale = columnMoments(reference ?? points, size).deviation;
  let length = 0;
  const lengths = Array.from({ length: points.length / size }, (_, row) => {
    const step = scale.map(
      (spread, axis) => (points[row * size + axis] - points[(row - 1) * size + axis]) / spread || 0,
    );
    return (length += Math.hypot(...step));
  });
  return lengths.map((reached) => brief(reached / length) ?? 0);
}

/** U along the valley between each two neighbouring wells. */
export function profilePanel(analysis: Analysis, potential: Potential, id: string, title: string): Panel[] {
  const { variables, noise } = potential;
  const topography = topographyOf(analysis, variables);
  const valleys = analysis.curves.filter(
    (curve) => curve.role === "profile" && sameNames(curve.variables, variables),
  );
  if (!topography || valleys.length === 0 || variables.length === 1) return [];
  const heights = drawnHeights(potential);
  const marks: Mark[] = [];
  const shown = valleys.slice(0, SHOWN_PROFILES);
  const lines = shown.map((valley, at) => {
    const progress = progressAlong(valley, potential.samples);
    const points = Array.from(
      heights(valley.points),
      (value, row) => [progress[row], brief(value / noise)] as const,
    );
    const pass = topography.passes.find(({ between }) => sameNames(between, valley.names))!;
    const top = points.reduce((best, point) =>
      (point[1] ?? -Infinity) > (best[1] ?? -Infinity) ? point : best,
    );
    if (!pass.extrapolated)
      marks.push({ name: pass.name, symbol: "pass", at: [top[0], pass.potential / noise] });
    return { name: valley.names.join(" to "), colour: ON_WHITE[at], dashed: at % 2 === 1, points };
  });
  const figure: LineFigure = {
    type: "lines",
    id,
    x: { label: "share of the way", domain: [0, 1] },
    y: { label: "U / D" },
    lines,
    marks,
  };
  const gaps = lines.some(({ points }) => points.some(([, value]) => value === null));
  return [
    {
      figure,
      title,
      caption: `U along the valley floor, from one minimum over the pass to the next.${gaps ? " A gap marks where the potential was not determined." : ""}`,
    },
  ];
}

/** How each variable changes along the paths between the most probable attractors. */
export function orderPanels(analysis: Analysis): Panel[] {
  const { variables, findings, flux } = analysis;
  const size = variables.length;
  const paths = directPaths(analysis).map((path) => ({
    ...path,
    variables,
    points: shadow(path, variables),
  }));
  const reference =
    flux?.points ??
    concatenate([coordinates(variables, findings.attractors), ...paths.map(({ points }) => points)]);
  const pair = paths.filter(({ names }) => names.every((name) => paths[0].names.includes(name)));
  return pair.slice(0, SHOWN_PATHS).flatMap((path, index): Panel[] => {
    const { order } = findings.transitions.find(({ from, to }) => sameNames([from, to], path.names))!;
    if (order.length < 2) return [];
    // With many variables, the figure spans them from the first to move to the last.
    const count = Math.min(order.length, ON_WHITE.length);
    const chosen = Array.from(
      { length: count },
      (_, at) => order[Math.round((at * (order.length - 1)) / (count - 1))],
    );
    const progress = progressAlong(path, reference);
    const lines = chosen.map(({ variable, change }, at) => {
      const axis = variables.indexOf(variable);
      const points = progress.map(
        (share, row) =>
          [share, brief((path.points[row * size + axis] - path.points[axis]) / change)] as const,
      );
      return { name: `${variable} ${change > 0 ? "↑" : "↓"}`, colour: ON_WHITE[at], points };
    });
    const some =
      count < order.length
        ? ` These are ${count} of the ${order.length} that change, from the first to the last.`
        : "";
    return [
      {
        figure: {
          type: "lines",
          id: `order-${index + 1}`,
          x: { label: "share of the path", domain: [0, 1] },
          y: { label: "share of its change" },
          lines,
        },
        title: `What moves first, ${path.names.join(" → ")}.`,
        caption: `Each variable's progress along the most probable path.${some}`,
      },
    ];
  });
}
