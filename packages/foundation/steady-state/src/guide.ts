import { type Body, type Code, type Column, type Columns, f64, i32, rowOf } from "@eprnet/kernels";
import { CELLS, heightsFrom, tiltsFrom } from "./heights.ts";
import type { Channel } from "./progress.ts";

/**
 * What the walkers of one attractor have learnt of its channels: the height H at each cell, where e^H is in proportion to
 * the chance of arriving. It is used in two ways. Walkers are resampled by
 * weight times e^H. And where a channel has planes, their noise is tilted by √(2D) σᵀ∇H, under which they climb as a
 * reactive path does while that product hardly changes. A wrong H costs only variance.
 */
export class Guide {
  /** At the start of each cell, and at the end of a channel's last. */
  readonly heights: Column<Float64Array>;
  /** For each cell, one for each source of noise. */
  readonly tilts: Column<Float64Array>;
  /** 1 for each cell from which walkers only slide down. */
  readonly pastTheTop: Column<Int32Array>;
  /** The weight in each cell: by population since the last fit, and over all of them with the latest counting most. */
  private readonly seen: Column<Float64Array>;
  readonly remembered: Column<Float64Array>;

  constructor(
    columns: Columns,
    private readonly channels: readonly Channel[],
    populations: number,
    readonly sources: number,
  ) {
    const cells = CELLS * channels.length;
    [this.heights, this.tilts, this.seen, this.remembered] = [
      cells + channels.length,
      cells * sources,
      cells * populations,
      cells,
    ].map((length) => columns.reals(length));
    this.pastTheTop = columns.integers(cells);
  }

  /** A walker's cell among those of all the channels, and its height. */
  place(body: Body, channel: Code, progress: Code): [cell: Code, height: Code] {
    const position = body.real(f64.min(f64.max(f64.mul(progress, CELLS), 0), CELLS - 1e-6));
    const within = body.integer(i32.trunc_sat_f64_s(position));
    const cell = body.integer(i32.add(i32.mul(channel, CELLS), within));
    const [low, high] = [0, 1].map((next) => body.real(this.heights.at(i32.add(cell, channel), next)));
    const part = f64.sub(position, f64.convert_i32_s(within));
    return [cell, body.real(f64.add(low, f64.mul(part, f64.sub(high, low))))];
  }

  record(body: Body, population: Code, cell: Code, weight: Code): void {
    this.seen.add(
      body,
      body.integer(i32.add(i32.mul(population, CELLS * this.channels.length), cell)),
      weight,
    );
  }

  /** Fits the heights and the tilts to the weights seen, and to the share `kept` of those seen before. */
  refit(kept: number): void {
    const [seen, remembered] = [this.seen.values, this.remembered.values];
    remembered.forEach((weight, cell) => (remembered[cell] = kept * weight));
    seen.forEach((weight, at) => (remembered[at % remembered.length] += weight));
    seen.fill(0);
    this.channels.forEach(({ planes }, channel) => {
      const { heights, passed } = heightsFrom(rowOf(remembered, CELLS, channel), planes);
      this.heights.values.set(heights, channel * (CELLS + 1));
      this.pastTheTop.values
        .subarray(channel * CELLS, (channel + 1) * CELLS)
        .fill(0)
        .fill(1, passed);
      if (planes) this.tilts.values.set(tiltsFrom(heights, planes), channel * CELLS * this.sources);
    });
  }
}
