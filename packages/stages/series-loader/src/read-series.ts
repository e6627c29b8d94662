import { printFormula, substitute, symbol } from "@eprnet/expressions";
import { compileFormulas, quantile, range } from "@eprnet/kernels";
import type { StepTools } from "@eprnet/stage";
import type { Series } from "@eprnet/stage/kinds/series";
import { readSeriesFile, type SeriesFile, UnreadableFile } from "@eprnet/tables";
import {
  type Layout,
  type Measured,
  namesIn,
  sourcesOf,
  timeColumn,
  trackColumn,
  variablesIn,
} from "./roles.ts";
import { type Rows, stretchesOf } from "./stretches.ts";

/** With more columns than this and no header, each row is a track. */
const WIDEST = 16;

const UNITS = [
  ["days", 86_400],
  ["hours", 3600],
  ["minutes", 60],
  ["seconds", 1],
] as const;

interface Reading {
  readonly variables: readonly string[];
  readonly rows: Rows;
  readonly notes: readonly string[];
  /** Whether the times only number the frames. */
  readonly counts: boolean;
}

function interleaved(columns: readonly Float64Array[]): Float64Array {
  const points = new Float64Array(columns.length * columns[0].length);
  columns.forEach((column, axis) =>
    column.forEach((value, row) => (points[row * columns.length + axis] = value)),
  );
  return points;
}

function oneTrackARow(file: SeriesFile, { columns, time }: Layout): Reading {
  if (columns ?? time)
    throw new UnreadableFile(
      "With one track a row there are no columns to name. Leave out --columns and --time.",
    );
  const frames = file.numbers([...file.kinds.keys()].filter((column) => file.kinds[column] !== "text"));
  if (frames.length === 0) throw new UnreadableFile("The file has no measured numbers.");
  const points = interleaved(frames);
  const rows = {
    points,
    time: points.map((_, at) => at % frames.length),
    track: range(points.length).map((at) => Math.floor(at / frames.length)),
  };
  return { variables: ["x"], rows, notes: ["Each row of the file is one track."], counts: true };
}

function numbered(labels: readonly string[]): Int32Array {
  const numbers = new Map<string, number>();
  return Int32Array.from(
    labels,
    (label) => numbers.get(label) ?? numbers.set(label, numbers.size).get(label)!,
  );
}

/** A blank line is an empty cell, and so a missed frame, unless the whole file is double-spaced. */
function frameNumbers(
  count: number,
  lines: Int32Array | undefined,
  track: Int32Array | undefined,
): Float64Array {
  const jumps = range(count).map((row) => (lines && row > 0 ? lines[row] - lines[row - 1] : 1));
  const usual = quantile(jumps, 0.25);
  const latest: number[] = [];
  return Float64Array.from(jumps, (jump, row) => {
    const own = track?.[row] ?? 0;
    return (latest[own] = (latest[own] ?? -1) + (jump > usual ? 2 : 1));
  });
}

/** A first column with no name is the time if it nearly always moves one way. */
function unnamedClock(file: SeriesFile, { columns, time, timeStep }: Layout): ReturnType<typeof timeColumn> {
  if (file.names || columns || time !== undefined || file.kinds.length < 2 || file.kinds[0] !== "number")
    return undefined;
  const [values] = file.numbers([0]);
  const steps = values.subarray(1).map((value, row) => value - values[row]);
  const isSteady = quantile(steps, 0.02) > 0 || quantile(steps, 0.98) < 0;
  return isSteady
    ? { column: 0, counts: timeStep !== undefined && values.every(Number.isInteger) }
    : undefined;
}

function timesIn(values: Float64Array, name: string, areDates: boolean): [Float64Array, string] {
  if (/^age([ _([]|$)/i.test(name))
    return [
      values.map((age) => -age),
      `Column "${name}" is an age, so time runs from its highest value to its lowest.`,
    ];
  if (!areDates) return [values, `Time is in the units of column "${name}".`];
  const pauses = values.subarray(1).map((value, row) => Math.abs(value - values[row]) || NaN);
  const [unit, seconds] = UNITS.find(([, length]) => quantile(pauses, 0.5) >= length) ?? UNITS[3];
  const first = quantile(values, 0);
  return [values.map((value) => (value - first) / seconds), `Time is in ${unit}, from column "${name}".`];
}

const renamings = (variables: readonly Measured[], names: readonly string[]): string[] =>
  variables.flatMap(({ name, formula }) => {
    const source = printFormula(substitute(formula, (column) => symbol(names[Number(column)])));
    return source === name ? [] : `${name} stands for ${source}.`;
  });

function oneFrameARow(file: SeriesFile, layout: Layout): Reading {
  const names = namesIn(file);
  const [tracks, clock] = [trackColumn(file, layout), timeColumn(file, layout) ?? unnamedClock(file, layout)];
  if (clock && !clock.counts && layout.timeStep !== undefined)
    throw new UnreadableFile(
      `Column "${names[clock.column]}" gives the times, so leave out --time-step. If it only numbers the frames, name it with --time too.`,
    );
  const variables = variablesIn(file, layout, [tracks, clock?.column]);
  const sources = sourcesOf(variables);
  const columns = file.numbers(clock ? [...sources, clock.column] : sources);
  const formulas = variables.map(({ formula }) => formula);
  const points = compileFormulas(
    formulas,
    sources.map(String),
  )(interleaved(columns.slice(0, sources.length)));
  const labels = tracks === undefined ? undefined : file.labels(tracks);
  const track = labels && numbered(labels);
  const [time, unit] = !clock
    ? [frameNumbers(columns[0].length, file.lines, track)]
    : clock.counts
      ? [columns.at(-1)!]
      : timesIn(columns.at(-1)!, names[clock.column], file.kinds[clock.column] === "date");
  // Trackers leave a spot that they could not link without a track.
  labels?.forEach((label, row) => /^(|none|nan?)$/i.test(label) && (time[row] = NaN));
  return {
    variables: variables.map(({ name }) => name),
    rows: { points, time, track, lines: file.lines },
    notes: [
      ...renamings(variables, names),
      ...(unit ? [unit] : []),
      ...(tracks === undefined ? [] : [`Column "${names[tracks]}" tells the tracks apart.`]),
    ],
    counts: clock?.counts ?? true,
  };
}

/** Throws UnreadableFile. */
export function readSeries(bytes: Uint8Array, layout: Layout, warn: StepTools["warn"]): Omit<Series, "name"> {
  const { columns = [], time, timeStep, track } = layout;
  const file = readSeriesFile(
    bytes,
    [...columns, time ?? [], track ?? []].flat().filter((name) => !/^\d+$/.test(name)),
  );
  if (file.lines?.length === 0) throw new UnreadableFile("The file has no row of measurements.");
  const isWide = !file.names && file.kinds.length > WIDEST && (layout.columns ?? time ?? track) === undefined;
  const byRows = isWide || (track === "rows" && !file.names?.includes(track));
  const { variables, rows, notes, counts } = (byRows ? oneTrackARow : oneFrameARow)(file, layout);
  const frames = stretchesOf(rows, variables.length);
  if (frames.time.length === 0)
    throw new UnreadableFile("No row has a value for every variable. Choose fewer with --columns.");
  if (counts && timeStep === undefined)
    warn({
      code: "no-time-step",
      message:
        "The file gives no times, so rates are per frame. Give the interval between frames with --time-step.",
    });
  return {
    variables,
    ...frames,
    time: counts ? frames.time.map((frame) => frame * (timeStep ?? 1)) : frames.time,
    notes,
  };
}
