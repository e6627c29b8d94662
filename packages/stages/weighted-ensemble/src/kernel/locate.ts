import { type Body, type Code, type Columns, f64, i32, select } from "@eprnet/kernels";
import type { ProgressCoordinate } from "../progress.ts";

export interface Location {
  /** Counted among the channels of the walker's own attractor. */
  readonly channel: Code;
  /** 0 on that attractor, 1 where the next is reached, and −∞ for a state that has blown up. */
  readonly progress: Code;
}

export interface Locator {
  /** The channel along which a state has come furthest from an attractor. */
  locate(body: Body, label: Code, state: readonly Code[]): Location;
  /** The attractor nearest to a state, of all but one. */
  nearestBut(body: Body, label: Code, state: readonly Code[]): Code;
}

/** Emits a progress coordinate. */
export function locatorOf(columns: Columns, coordinate: ProgressCoordinate): Locator {
  const { size, channels } = coordinate;
  const [firstAnchor, firstChannel, targets] = [
    coordinate.firstAnchor,
    coordinate.firstChannel,
    channels.map(({ to }) => to),
  ].map((values) => columns.integers(values));
  const [covectors, biases] = [coordinate.covectors, coordinate.biases].map((values) =>
    columns.reals(values),
  );
  const [overGaps, overArrivals] = [coordinate.squaredGaps, coordinate.arrivals].map((values) =>
    columns.reals(values.map((value) => 1 / value)),
  );

  /** The index from `first` to before `end` with the largest value, and that value. */
  function largest(body: Body, first: Code, end: Code, valueAt: (index: Code) => Code): [Code, Code] {
    const [best, most] = [body.integer(first), body.real(f64.of(-Infinity))];
    body.loop(best, end, 1, (index) => {
      const value = body.real(valueAt(index));
      const larger = body.integer(f64.gt(value, most));
      body.set(best, select(larger, index, best));
      body.set(most, select(larger, value, most));
    });
    return [best, most];
  }

  const nearestAnchor = (body: Body, label: Code, state: readonly Code[]): [anchor: Code, score: Code] =>
    largest(body, firstAnchor.at(label), firstAnchor.at(label, 1), (anchor) => {
      const row = body.integer(i32.mul(anchor, size));
      return state.reduce(
        (score, x, axis) => body.real(f64.add(score, f64.mul(covectors.at(row, axis), x))),
        biases.at(anchor),
      );
    });

  return {
    locate(body, label, state) {
      const [home, own] = nearestAnchor(body, label, state);
      const row = body.integer(i32.mul(home, coordinate.biases.length));
      const [best, progress] = largest(body, firstChannel.at(label), firstChannel.at(label, 1), (channel) => {
        const [anchor, score] = nearestAnchor(body, body.integer(targets.at(channel)), state);
        const share = f64.add(0.5, f64.mul(f64.sub(score, own), overGaps.at(i32.add(row, anchor))));
        return f64.mul(share, overArrivals.at(channel));
      });
      return { channel: body.integer(i32.sub(best, firstChannel.at(label))), progress };
    },
    nearestBut: (body, label, state) =>
      largest(body, i32.of(0), i32.of(coordinate.firstAnchor.length - 1), (other) =>
        select(i32.eq(other, label), f64.of(-Infinity), nearestAnchor(body, other, state)[1]),
      )[0],
  };
}
