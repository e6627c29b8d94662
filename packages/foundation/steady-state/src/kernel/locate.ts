import {
  type Body,
  type Code,
  type Column,
  type Columns,
  concatenate,
  f64,
  i32,
  select,
} from "@eprnet/kernels";
import { Guide } from "../guide.ts";
import { CELLS } from "../heights.ts";
import { PLANES } from "../planes.ts";
import type { ProgressCoordinate } from "../progress.ts";

export interface Location {
  /** Among the cells of its own attractor's channels, and the guide's height there. */
  readonly cell: Code;
  readonly height: Code;
  /** From 0 on that attractor to 1 at the next, along the straight lines and with no bound; −∞ for a state that has blown up. */
  readonly straight: Code;
}

export interface Locator {
  /** Its place on the channel along which a walker has climbed highest. It moves the walker on among the planes. */
  locate(body: Body, label: Code, walker: Code, state: readonly Code[]): Location;
  /** Gives a walker the planes that another has passed, or none. */
  follow(body: Body, walker: Code, parent?: Code): void;
  /** The attractor, of all but one, in whose core a state lies; or −1. */
  coreOf(body: Body, label: Code, state: readonly Code[]): Code;
}

/** Emits a progress coordinate. */
export function locatorOf(
  columns: Columns,
  coordinate: ProgressCoordinate,
  guide: Guide,
  walkers: number,
): Locator {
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

  const climbs = channels.flatMap(({ planes }) => planes ?? []);
  const firstPlane = columns.integers(
    channels.map(({ planes }) => (planes ? PLANES * climbs.indexOf(planes) : -1)),
  );
  const [normals, levels, anchors, cores] = [
    concatenate(climbs.map((planes) => planes.normals)),
    concatenate(climbs.map((planes) => planes.levels)),
    coordinate.anchors,
    concatenate(coordinate.cores.map(({ matrix }) => matrix)),
  ].map((values) => columns.reals(values));

  /** A row of a matrix times a vector, added to `start`. */
  function product(
    body: Body,
    matrix: Column<Float64Array>,
    row: Code,
    vector: readonly Code[],
    start: Code,
  ): Code {
    const first = body.integer(i32.mul(row, size));
    return vector.reduce(
      (total, x, axis) => body.real(f64.add(total, f64.mul(matrix.at(first, axis), x))),
      start,
    );
  }

  const nearestAnchor = (body: Body, label: Code, state: readonly Code[]): [anchor: Code, score: Code] =>
    largest(body, firstAnchor.at(label), firstAnchor.at(label, 1), (anchor) =>
      product(body, covectors, anchor, state, biases.at(anchor)),
    );

  /** The squared distance from an anchor, in the metric of its attractor's core. */
  function squareFrom(body: Body, label: Code, anchor: Code, state: readonly Code[]): Code {
    const first = body.integer(i32.mul(anchor, size));
    const offset = state.map((x, axis) => body.real(f64.sub(x, anchors.at(first, axis))));
    const square = body.real(f64.of(0));
    body.loop(0, size, 1, (axis) => {
      const part = product(body, cores, i32.add(i32.mul(label, size), axis), offset, f64.of(0));
      body.set(square, f64.add(square, f64.mul(part, part)));
    });
    return square;
  }

  const rims = columns.reals(channels.map(({ rim = 0 }) => rim));
  const slots = Math.max(...coordinate.cores.map((_, label) => coordinate.channelsOf(label).length));
  const counts = columns.integers(walkers * slots);

  /** How many of a climb's planes a walker has passed, with its share of the way to the next. It goes on from its last count, since a climb may bend back through them. */
  function planesPassed(body: Body, first: Code, slot: Code, state: readonly Code[]): Code {
    const passed = body.integer(counts.at(slot));
    const gaps = [0, 1].map(() => body.real(f64.of(0)));
    for (const way of [1, -1]) {
      body.emit("(loop");
      body.when(way > 0 ? i32.lt_s(passed, PLANES) : i32.lt_s(i32.of(0), passed), () => {
        const plane = body.integer(i32.add(first, i32.add(passed, Math.min(0, way))));
        const [gap, other] = way > 0 ? gaps : gaps.toReversed();

        body.set(gap, f64.sub(product(body, normals, plane, state, f64.of(0)), levels.at(plane)));
        const beyond = f64.gt(gap, 0);
        const moves = body.integer(way > 0 ? beyond : i32.eqz(beyond));
        body.set(passed, i32.add(passed, i32.mul(moves, way)));
        body.set(other, select(moves, gap, other));
        body.emit(`(br_if 1 ${moves})`);
      });
      body.emit(")");
    }
    counts.set(body, slot, passed);
    const [ahead, behind] = gaps;
    const isBetween = i32.and(i32.lt_s(i32.of(0), passed), i32.lt_s(passed, PLANES));
    return body.real(
      f64.add(
        f64.convert_i32_s(passed),
        select(isBetween, f64.div(behind, f64.sub(behind, ahead)), f64.of(0)),
      ),
    );
  }

  return {
    follow: (body, walker, parent) =>
      body.loop(0, slots, 1, (channel) =>
        counts.set(
          body,
          i32.add(i32.mul(walker, slots), channel),
          parent ? counts.at(i32.add(i32.mul(parent, slots), channel)) : i32.of(0),
        ),
      ),
    locate(body, label, walker, state) {
      const [home, own] = nearestAnchor(body, label, state);
      const row = body.integer(i32.mul(home, coordinate.biases.length));
      const straight = body.real(f64.of(-Infinity));
      const [cell, height, most] = [body.integer(0), body.real(f64.of(0)), body.real(f64.of(-Infinity))];
      body.loop(firstChannel.at(label), firstChannel.at(label, 1), 1, (channel) => {
        const within = body.integer(i32.sub(channel, firstChannel.at(label)));
        const [anchor, score] = nearestAnchor(body, body.integer(targets.at(channel)), state);
        const share = f64.add(0.5, f64.mul(f64.sub(score, own), overGaps.at(i32.add(row, anchor))));
        const [reached, first] = [
          body.real(f64.mul(share, overArrivals.at(channel))),
          body.integer(firstPlane.at(channel)),
        ];
        body.set(straight, select(f64.gt(reached, straight), reached, straight));
        const climbed = (passed: Code): void => {
          // The cells that are left lie on the way down.
          const beyond = select(
            i32.and(f64.eq(passed, PLANES), f64.gt(reached, 0)),
            f64.mul(reached, CELLS - PLANES),
            f64.of(0),
          );
          body.set(reached, f64.div(f64.add(passed, beyond), CELLS));
        };
        body.when(i32.lt_s(i32.of(-1), first), () => {
          const slot = body.integer(i32.add(i32.mul(walker, slots), within));
          climbed(planesPassed(body, first, slot, state));
        });
        body.when(f64.gt(rims.at(channel), 0), () => {
          const out = f64.div(f64.sqrt(squareFrom(body, label, home, state)), rims.at(channel));
          climbed(body.real(f64.mul(f64.min(out, 1), PLANES)));
        });
        const [there, level] = guide.place(body, within, reached);
        // Progress decides between channels whose heights are still unknown.
        const rank = body.real(f64.add(level, reached));
        body.when(f64.gt(rank, most), () => {
          body.set(most, rank);
          body.set(cell, there);
          body.set(height, level);
        });
      });
      return { cell, height, straight };
    },
    coreOf(body, label, state) {
      const nearest = largest(body, i32.of(0), i32.of(coordinate.cores.length), (other) =>
        select(i32.eq(other, label), f64.of(-Infinity), nearestAnchor(body, other, state)[1]),
      )[0];
      const square = squareFrom(body, nearest, nearestAnchor(body, nearest, state)[0], state);
      return body.integer(select(f64.lt(square, 1), nearest, i32.of(-1)));
    },
  };
}
