import { type Model, type SampleSet, variableNames } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import { type PointFile, readPointFile, UnreadableFile } from "@eprnet/tables";

export interface Layout {
  /** The column of each variable that has no column of its own name. */
  readonly columns: Readonly<Record<string, string>>;
  readonly trajectory?: string;
}

/** One long run is cut into this many pieces, which the standard errors then treat as independent. */
const BLOCKS = 32;

function trajectoriesOf(
  table: PointFile,
  count: number,
  { trajectory }: Layout,
  used: readonly string[],
): Int32Array {
  const spare = table.names.filter((name) => !used.includes(name));
  const column = trajectory ?? spare.find((name) => /^trajectory$/i.test(name));
  const numbers = new Map<string, number>();
  const numbered = (label: string): number =>
    numbers.get(label) ?? numbers.set(label, numbers.size).get(label)!;
  const trajectories = new Int32Array(count);
  let filled = 0;
  if (column !== undefined) table.eachLabel(column, (label) => (trajectories[filled++] = numbered(label)));
  if (numbers.size > 1) return trajectories;
  const isSeries = column !== undefined || spare.some((name) => /^(t|time)$/i.test(name));
  for (let row = 0; row < count; row++)
    trajectories[row] = isSeries && count > BLOCKS ? Math.floor((row * BLOCKS) / count) : row;
  return trajectories;
}

/** Reads a model's variables from a table, by name. Throws UnreadableFile. */
export function readSamples(bytes: Uint8Array, model: Model, layout: Layout): SampleSet {
  const variables = variableNames(model);
  const renamed = new Map(Object.entries(layout.columns));
  // Simulators write a concentration as [S].
  const spellings = variables.map((name) => (renamed.has(name) ? [renamed.get(name)!] : [name, `[${name}]`]));
  const table = readPointFile(bytes, spellings.flat());
  const columns = spellings.map((options, axis) => {
    const found = options.filter((name) => table.names.includes(name));
    if (found.length === 1) return found[0];
    const problem =
      found.length > 1
        ? `Both "${found[0]}" and "${found[1]}" could be the variable ${variables[axis]}.`
        : `There is no column "${options[0]}".${suggest(
            options[0],
            table.names.filter((name) => name !== "" && !variables.includes(name)),
          )}`;
    throw new UnreadableFile(`${problem} The parameter "columns" says which column holds a variable.`);
  });
  const points = table.points(columns);
  const count = points.length / variables.length;
  if (count < 2)
    throw new UnreadableFile(`The file has ${count === 0 ? "no row" : "only one row"} of samples.`);
  return { variables, points, trajectory: trajectoriesOf(table, count, layout, columns), noise: model.noise };
}
