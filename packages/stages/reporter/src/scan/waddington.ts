import { gridPoints, quantile } from "@eprnet/kernels";
import type { Diagram } from "@eprnet/stage/kinds/diagram";
import { pointColumns } from "@eprnet/tables";
import { ON_MAP, type Panel } from "../figures/panel.ts";
import { type Plane, potentialMap } from "../figures/plane.ts";
import type { Layer } from "../page/data.ts";
import { bifurcationMarks, branchPoints, type Coordinate, envelopesOf, parameterAxis } from "./diagram.ts";
import type { Frame } from "./landscapes.ts";
import type { ScanSummary } from "./summary.ts";

/** Where U is unknown beside a value at which it is known, it stands in as this many ceilings. */
const BEYOND = 1.5;

const ALONG_VALLEYS = -0.35;

const lowered = (heights: Float64Array): Float64Array => {
  const floor = quantile(heights.filter(Number.isFinite), 0);
  return heights.map((height) => height - floor);
};

/** −D ln of the density of one of a plane's variables, from its lowest point. */
function marginalOf({ values, side, noise, variables }: Plane, axis: number): Float64Array {
  if (variables.length === 1) return values;
  const density = new Float64Array(side);
  values.forEach(
    (height, node) =>
      (density[axis === 0 ? node % side : Math.floor(node / side)] += Math.exp(-height / noise) || 0),
  );
  return lowered(density.map((mass) => (mass > 0 ? -noise * Math.log(mass) : NaN)));
}

/** The marginal landscape of one coordinate against the parameter, as a map and as a surface. */
export function waddingtonPanels(
  frames: ReadonlyArray<Frame | undefined>,
  diagram: Diagram,
  summary: ScanSummary,
  coordinate: Coordinate,
): Panel[] {
  const { plane: first } = frames.find((frame) => frame)!;
  const { name } = coordinate.variable;
  const { side, ceiling } = first;
  const axis = first.variables.indexOf(name);
  const marginals = frames.map((frame) => frame && marginalOf(frame.plane, axis));
  const values = summary.values.map(({ value }) => value);
  const box = [parameterAxis(summary).domain, first.box[axis]];
  const points = gridPoints(box, side);
  const heights = new Float64Array(side * side).fill(NaN);
  for (let column = 0; column < side; column++) {
    const value = points[2 * column];
    const next = Math.max(
      1,
      values.findIndex((other, at) => other >= value || at === values.length - 1),
    );
    const share = (value - values[next - 1]) / (values[next] - values[next - 1]);
    const nearest = marginals[share < 0.5 ? next - 1 : next];
    if (!nearest) continue;
    const [before, after] = [marginals[next - 1] ?? nearest, marginals[next] ?? nearest];
    const known = (height: number): number => (Number.isNaN(height) ? BEYOND * ceiling : height);
    // A mixture of two wells is a well between them, whose floor has risen.
    const mixed = nearest.map((own, row) =>
      Number.isNaN(own) ? NaN : (1 - share) * known(before[row]) + share * known(after[row]),
    );
    lowered(mixed).forEach((height, row) => (heights[row * side + column] = height));
  }
  const curves = [
    ...diagram.branches.map((branch) => ({
      name: branch.attractor ? "stable point" : "unstable point",
      colour: "#ffffff",
      dashed: !branch.attractor,
      points: branchPoints(branch, coordinate),
    })),
    ...envelopesOf(diagram, coordinate).map(({ points: ends }) => ({
      name: "ends of an oscillation",
      colour: ON_MAP[0],
      points: ends,
    })),
  ];
  const layers: Layer[] = [
    {
      label: "States",
      shown: true,
      style: "curve",
      lines: curves.filter((curve) => !("dashed" in curve && curve.dashed)),
      marks: bifurcationMarks(diagram, coordinate),
    },
    {
      label: "Unstable points",
      shown: false,
      style: "curve",
      lines: curves.filter((curve) => "dashed" in curve && curve.dashed),
    },
  ];
  const variables = [summary.parameter, name];
  const id = "waddington";
  return [
    {
      figure: { type: "surface", id: `${id}-surface`, map: id, azimuth: ALONG_VALLEYS },
      title: "Waddington's landscape.",
      caption: `Valleys are the likely values of ${name} as ${summary.parameter} changes. On a screen, drag to turn it.`,
    },
    {
      figure: potentialMap(id, { ...first, variables, box, points, values: heights }, layers),
      title: "From above.",
      caption: `U of the density of ${name} alone, with its least value at 0 for each ${summary.parameter}. It is interpolated between the ${values.length} scanned values.`,
      tables: { waddington: [...pointColumns(variables, points), ["U", heights]] },
    },
  ];
}
