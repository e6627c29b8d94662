// From rows in the file's order to frames in order of time, cut at every gap.
import { quantile, range, takeRows } from "@eprnet/kernels";
import type { Series } from "@eprnet/stage/kinds/series";
import { UnreadableFile } from "@eprnet/tables";

/** A table's rows. NaN marks what is missing. */
export interface Rows {
  readonly points: Float64Array;
  readonly time: Float64Array;
  /** Absent where no column tells tracks apart. */
  readonly track?: Int32Array;
  readonly lines?: Int32Array;
}

/** In usual intervals, the pause that is a gap: where frames come evenly, and where they do not. */
const [EVEN_GAP, UNEVEN_GAP] = [1.5, 4];

/** Times that turn back more often than once in this many rows are in no order. */
const SHORTEST_RUN = 4;

/** With no column of tracks, a new one begins wherever the clock is set back. */
function tracksByClock(time: Float64Array, rows: Int32Array, lines?: Int32Array): Int32Array {
  const signs = rows.subarray(1).map((row, at) => Math.sign(time[row] - time[rows[at]]));
  const direction = signs.reduce((sum, sign) => sum + sign, 0) < 0 ? -1 : 1;
  const track = new Int32Array(time.length);
  signs.forEach((sign, at) => (track[rows[at + 1]] = track[rows[at]] + Number(sign !== direction)));
  if (track[rows.at(-1)!] * SHORTEST_RUN > rows.length)
    throw new UnreadableFile(
      "The times repeat or are out of order. If rows of several tracks are mixed, name the column that tells them apart with --track; otherwise sort the rows by time.",
      lines?.[rows[1 + signs.findIndex((sign) => sign !== direction)]],
    );
  return track;
}

export function stretchesOf(
  given: Rows,
  size: number,
): Pick<Series, "points" | "time" | "track" | "stretch"> {
  const { points, time, lines } = given;
  const timed = range(time.length).filter((row) => !Number.isNaN(time[row]));
  const track = given.track ?? tracksByClock(time, timed, lines);
  const inOrder = timed.every(
    (row, at) => at === 0 || (track[row] - track[timed[at - 1]] || time[row] - time[timed[at - 1]]) > 0,
  );
  const rows = inOrder ? timed : timed.toSorted((a, b) => track[a] - track[b] || time[a] - time[b] || a - b);
  const pauses = Float64Array.from(rows, (row, at) =>
    at > 0 && track[row] === track[rows[at - 1]] ? time[row] - time[rows[at - 1]] : NaN,
  );
  const repeated = pauses.indexOf(0);
  if (repeated >= 0)
    throw new UnreadableFile(
      `One track has two rows at the same time${lines ? `, this and line ${lines[rows[repeated - 1]]}` : ""}. Name the column that tells tracks apart with --track, or write the times with more digits.`,
      lines?.[rows[repeated]],
    );
  const usual = quantile(pauses, 0.5);
  // Missed frames lengthen a pause, so only short ones show that the times are uneven.
  const longest = usual * (quantile(pauses, 0.1) > 0.8 * usual ? EVEN_GAP : UNEVEN_GAP);
  const isWhole = (row: number): boolean =>
    points.subarray(row * size, (row + 1) * size).every(Number.isFinite);
  const kept = range(rows.length).filter((at) => isWhole(rows[at]));
  let stretch = -1;
  const frames = kept.map((at) => rows[at]);
  return {
    points: takeRows(points, size, frames),
    time: takeRows(time, 1, frames),
    track: frames.map((row) => track[row]),
    stretch: kept.map((at, index) =>
      kept[index - 1] === at - 1 && pauses[at] <= longest ? stretch : ++stretch,
    ),
  };
}
