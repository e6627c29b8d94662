import {
  dot,
  GramLayout,
  GramSolver,
  PANEL_STRIDE,
  plus,
  rowsWhere,
  takeIntegers,
  times,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { sizeOf } from "./architecture.ts";
import { defineBackward, defineJacobianColumns } from "./backward.ts";
import { liftedLayout, liftedTerm } from "./lifted-rows.ts";
import { withoutQuadratic } from "./quadratic.ts";
import { type KernelOptions, RowKernel, RowKernelBuilder } from "./row-kernel.ts";
import { type Term, termSize } from "./rows.ts";
import { STRIP } from "./tile.ts";

/** The square of a larger residual is no number in single precision. */
const LARGEST = 1e18;

/**
 * Scalar rows r and their Jacobian J, scaled so that ‖r‖² is the loss. It runs the same forward and backward
 * passes as the gradient does, but keeps each point's derivatives apart.
 */
export class LinearisedRows {
  /** Solves with JᵀJ; its `times` gives Jᵀv. */
  readonly normal: GramSolver;
  private readonly rows: RowKernel;
  private readonly pointsPerTile: number;
  private terms: readonly Term[] = [];
  private combined: number[] = [];

  constructor(private readonly options: KernelOptions) {
    if (options.layouts.some(({ form }) => form !== "scalar"))
      throw new TypeError("Gauss-Newton takes rows of the scalar form.");
    const builder = new RowKernelBuilder({
      ...options,
      layouts: options.layouts.map((shape) => liftedLayout(options.architecture, shape)),
    }).withForward();
    const { kernel, simd, tiles, count, parameters } = builder;
    this.pointsPerTile = tiles[0].pointsPerTile;
    const capacity =
      tiles.reduce((sum, tile) => sum + tile.tilesFor(tile.shape.capacity), 0) * this.pointsPerTile;
    const layout = new GramLayout(kernel, simd, count, capacity);
    kernel.task("jacobian", (body, task, thread) =>
      builder.overTiles(body, task, thread, "residual", (tile, work, ordinal) => {
        body.call(defineBackward(kernel, tile, parameters), work);
        const out = body.integer(layout.addressAt(body.integer(times(ordinal, STRIP))));
        body.loop(0, STRIP, VECTOR_BYTES, (lane) =>
          body.call(defineJacobianColumns(kernel, tile, PANEL_STRIDE), plus(work, lane), plus(out, lane)),
        );
      }),
    );
    this.rows = new RowKernel(builder);
    this.normal = new GramSolver(this.rows.team, layout);
  }

  load(terms: readonly Term[]): void {
    this.terms = terms;
    const dimension = sizeOf(this.options.architecture);
    this.rows.load(
      terms.map((term, index) => {
        const factor = Math.sqrt(term.strength / (term.combinations ? 1 : termSize(term, dimension)));
        const weight =
          term.rows.weight?.map((value) => factor * value) ??
          new Float64Array(term.rows.points.length / dimension).fill(factor);
        const { architecture, layouts } = this.options;
        return liftedTerm(
          architecture,
          layouts[index],
          withoutQuadratic(architecture, layouts[index], { ...term, rows: { ...term.rows, weight } }),
        );
      }),
    );
  }

  /** Loads the terms again without the rows whose residuals overflowed or had no value, at the parameters last used. */
  dropUndefined(): void {
    this.load(
      this.terms.map((term, index) => {
        const memory = this.rows.terms[index];
        const residuals = memory.read(memory.tile.field.residual, 1);
        const sound = rowsWhere(residuals.length, (row) => Math.abs(residuals[row]) < LARGEST);
        if (sound.length === residuals.length) return term;
        // An integral is nothing without all its points.
        if (term.combinations || sound.length === 0)
          return { rows: { points: new Float64Array() }, strength: 0 };
        return { ...term, chosen: term.chosen ? takeIntegers(term.chosen, sound) : sound };
      }),
    );
  }

  /** Where a term's rows begin among all rows. */
  private start(term: number): number {
    return this.rows.tilesBefore(term) * this.pointsPerTile;
  }

  /** All residuals. Combinations take the place of their points, padded to whole tiles. */
  private collect(): Float64Array {
    const parts = this.rows.terms.map((term) => term.read(term.tile.field.residual, 1));
    const last = parts.length - 1;
    const { combinations } = this.terms[last];
    this.combined = combinations?.map((combination) => dot(combination, parts[last])) ?? [];
    if (combinations) parts[last] = Float64Array.from(this.combined);
    const residuals = new Float64Array(
      this.start(last) + this.rows.terms[last].tile.tilesFor(parts[last].length) * this.pointsPerTile,
    );
    parts.forEach((part, index) => residuals.set(part, this.start(index)));
    return residuals;
  }

  residuals(parameters: Float64Array): Float64Array {
    this.rows.run("forward", parameters);
    return this.collect();
  }

  /** Computes J and JᵀJ. Returns the residuals and the mean diagonal of JᵀJ. */
  linearise(parameters: Float64Array): { residuals: Float64Array; curvature: number } {
    this.rows.run("jacobian", parameters);
    const residuals = this.collect();
    const last = this.terms.length - 1;
    const first = this.start(last);
    const sums = this.terms[last].combinations?.map((combination) => {
      const spread = new Float64Array(this.start(last + 1));
      spread.set(combination, first);
      return this.normal.times(spread);
    });
    for (let row = first; sums && row < residuals.length; row++)
      this.normal.setColumn(row, sums[row - first] ?? []);
    return { residuals, curvature: this.normal.form(residuals.length) };
  }

  /** One term's residuals, without its strength, at the parameters last used. */
  termResiduals(term: number): Float64Array {
    const memory = this.rows.terms[term];
    const factor = Math.sqrt(memory.size / this.terms[term].strength);
    return memory.read(memory.tile.field.residual, 1).map((residual) => factor * residual);
  }

  /** Each term's part of the loss, without its strength, at the parameters last used. */
  meanSquares(): number[] {
    return this.rows.terms.map((memory, index) => {
      const { strength, combinations } = this.terms[index];
      return strength > 0
        ? (combinations ? dot(this.combined, this.combined) : memory.meanSquare() * memory.size) / strength
        : 0;
    });
  }

  close(): void {
    this.rows.team.close();
  }
}
