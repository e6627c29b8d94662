import { numbersAt, pointColumns, pointsOf, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";

/** Measured frames, track by track and in order of time. */
export interface Series {
  readonly name: string;
  readonly variables: readonly string[];
  /** One row of coordinates for each frame. */
  readonly points: Float64Array;
  readonly time: Float64Array;
  readonly track: Int32Array;
  /** Frames of one stretch follow each other with no gap. Nothing is known of the way from one stretch to the next. */
  readonly stretch: Int32Array;
  /** How the file was read, a sentence or two each. */
  readonly notes: readonly string[];
}

export const seriesKind = defineKind<Series, Pick<Series, "name" | "variables" | "notes">>({
  name: "series",
  version: 1,
  encode: ({ points, time, track, stretch, ...meta }) => ({
    meta,
    tables: {
      frames: tableOf([
        ...pointColumns(meta.variables, points),
        ["time", time],
        ["track", track],
        ["stretch", stretch],
      ]),
    },
  }),
  decode({ meta, tables: { frames } }) {
    const [time, track, stretch] = [0, 1, 2].map((at) => numbersAt(frames, meta.variables.length + at));
    const points = pointsOf(frames, meta.variables.length);
    return { ...meta, points, time, track: new Int32Array(track), stretch: new Int32Array(stretch) };
  },
});
