import type { Diagram } from "@eprnet/stage/kinds/diagram";
import { ON_WHITE, type Panel } from "../figures/panel.ts";
import type { Axis, LineFigure, Point } from "../page/data.ts";
import { arrow } from "../page/format.ts";
import type { Claim } from "../trust.ts";
import { colourOf, parameterAxis } from "./diagram.ts";
import { byName, type ScanSummary, type ValueSummary, valuesText } from "./summary.ts";

/** Standard errors in a 95% interval. */
const WIDTH = 1.96;

/** A quantity of one attractor or transition at one value. */
interface Reading {
  readonly name: string;
  readonly value: number | null | undefined;
  readonly interval?: Point;
}

interface Trend {
  readonly id: string;
  readonly y: Axis;
  readonly title: string;
  readonly caption: string;
  readonly claim?: Claim;
  readonly read: (at: ValueSummary) => readonly Reading[];
}

const around = (value: number, error: number): Point => [Math.max(0, value - error), value + error];

const TRENDS: readonly Trend[] = [
  {
    id: "probabilities",
    y: { label: "probability", domain: [0, 1] },
    title: "The probability of each basin,",
    caption: "with 95% intervals where its route has them.",
    claim: "probabilities",
    read: ({ attractors }) =>
      attractors.map(({ name, probability, probabilityInterval }) => ({
        name,
        value: probability,
        interval: probabilityInterval,
      })),
  },
  {
    id: "barriers",
    y: { label: "barrier / D" },
    title: "Barriers",
    caption: "from one well of the landscape to the next, with their measured errors.",
    claim: "barriers",
    read: ({ barriers }) =>
      barriers.map((barrier) => ({
        name: arrow(barrier),
        value: barrier.heightOverNoise,
        interval:
          barrier.errorOverNoise === undefined
            ? undefined
            : around(barrier.heightOverNoise, barrier.errorOverNoise),
      })),
  },
  {
    id: "times",
    y: { label: "mean passage time", exponent: true },
    title: "Mean passage times",
    caption: "between neighbouring attractors, with 95% intervals.",
    claim: "times",
    read: ({ transitions }) =>
      transitions.flatMap(({ via, passageTime: time, ...ends }) =>
        via.length === 0 && time ? { name: arrow(ends), ...time } : [],
      ),
  },
  {
    id: "entropy-production",
    y: { label: "entropy production rate" },
    title: "The entropy production rate,",
    caption: "with 95% intervals. It is 0 in equilibrium.",
    claim: "entropyProduction",
    read: ({ entropyProduction: rate }) =>
      rate ? [{ name: "", value: rate.value, interval: around(rate.value, WIDTH * rate.standardError) }] : [],
  },
  {
    id: "phase-diffusion",
    y: { label: "phase diffusion", exponent: true },
    title: "Phase diffusion.",
    caption:
      "A cycle's phase, in radians, gains twice this much variance in a unit of time, so the rhythm is lost in about its inverse. It assumes weak noise, and is too high beside a Hopf point.",
    read: ({ attractors }) => attractors.map(({ name, phaseDiffusion }) => ({ name, value: phaseDiffusion })),
  },
];

/** A transition has the colour of the attractor that it leaves, and is dashed if an earlier one has that too. */
function styleOf(name: string, earlier: readonly string[]): { colour: string; dashed: boolean } {
  const [from] = name.split(" ");
  return {
    colour: from ? colourOf(from) : ON_WHITE[6],
    dashed: earlier.filter((other) => other.startsWith(`${from} `)).length % 2 === 1,
  };
}

const areAlike = (a: ReadonlyArray<Reading | undefined>, b: typeof a): boolean =>
  a.every((reading, at) =>
    reading && b[at]
      ? Math.abs(reading.value! - b[at].value!) <= 0.005 * Math.abs(reading.value!)
      : reading === b[at],
  );

function trendPanel(summary: ScanSummary, { id, y, title, caption, claim, read }: Trend): Panel[] {
  const { parameter, values } = summary;
  const placed = (value: number): number => (y.exponent ? Math.log(value) : value);
  const readings = values.map((at) => read(at).filter(({ value }) => Number.isFinite(placed(value ?? NaN))));
  const names = [...new Set(readings.flat().map(({ name }) => name))].sort(byName);
  if (names.length === 0 || (claim === "probabilities" && readings.every(({ length }) => length < 2)))
    return [];
  const seriesOf = (name: string): Array<Reading | undefined> =>
    readings.map((all) => all.find((reading) => reading.name === name));
  // In a symmetric model one curve would hide its twin.
  const twinsOf = (name: string): string[] =>
    names.filter((other) => areAlike(seriesOf(name), seriesOf(other)));
  const distinct = names.filter((name) => twinsOf(name)[0] === name);
  const lines = distinct.map((name, at): LineFigure["lines"][number] => {
    const own = seriesOf(name);
    return {
      name: twinsOf(name).join(", "),
      ...styleOf(name, distinct.slice(0, at)),
      points: own.map((reading, row) => [values[row].value, reading ? placed(reading.value!) : null]),
      intervals: own.map((reading) => {
        const ends = reading?.interval?.map(placed);
        return ends?.every(Number.isFinite) ? [ends[0], ends[1]] : null;
      }),
    };
  });
  const heights = lines
    .flatMap(({ points, intervals }) => [...points.map(([, height]) => height), ...intervals!.flat()])
    .filter((height) => height !== null);
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const domain: Point = y.domain ?? (y.exponent ? [low - 0.1, high + 0.1] : [0, high || 1]);
  const doubted = values
    .filter(({ trust }) => claim && trust?.claims[claim]?.verdict === "doubtful")
    .map(({ value }) => value);
  return [
    {
      figure: { type: "lines", id, x: parameterAxis(summary), y: { ...y, domain }, lines },
      title,
      caption: caption + (doubted.length > 0 ? ` In doubt at ${valuesText(parameter, doubted)}.` : ""),
    },
  ];
}

function periodPanel(summary: ScanSummary, { cycles, attractors }: Diagram): Panel[] {
  const all = [
    ...cycles,
    ...attractors.filter(({ name, period }) => period && cycles.every((cycle) => cycle.name !== name)),
  ];
  const lines = [...new Set(all.map(({ name }) => name))].map((name) => ({
    name,
    colour: colourOf(name),
    points: all.filter((cycle) => cycle.name === name).map(({ value, period }): Point => [value, period!]),
  }));
  const figure = {
    type: "lines",
    id: "period",
    x: parameterAxis(summary),
    y: { label: "period" },
    lines,
  } as const;
  return lines.length > 0
    ? [{ figure, title: "The period", caption: "of each stable cycle, without noise." }]
    : [];
}

/** A figure for each quantity that the scan measured at some value. */
export function trendPanels(summary: ScanSummary, diagram: Diagram): Panel[] {
  const panels = TRENDS.map((trend) => trendPanel(summary, trend));
  return [...panels.slice(0, -1).flat(), ...periodPanel(summary, diagram), ...panels.at(-1)!];
}
