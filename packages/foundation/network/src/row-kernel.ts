import {
  type Body,
  type Code,
  Kernel,
  loadInteger,
  plus,
  type Precision,
  type Simd,
  type Team,
  type Threads,
  times,
} from "@eprnet/kernels";
import { type Architecture, parameterCount } from "./architecture.ts";
import { defineForward } from "./forward.ts";
import { defineHead, type Seed } from "./head.ts";
import type { Term, TermLayout } from "./rows.ts";
import { TermMemory } from "./term-memory.ts";
import { TileLayout } from "./tile.ts";

export interface KernelOptions {
  readonly architecture: Architecture;
  readonly layouts: readonly TermLayout[];
  readonly precision: Precision;
  readonly threads: Threads;
}

/** Tiles in one task. It is fixed, so that sums are taken in the same order on any number of threads. */
export const TILES_PER_TASK = 8;

/** A task's entry in the table: its term, the first and the end address of its records, and the tiles before it. */
const ENTRY_BYTES = 16;

/** Lays out a kernel that runs a network over terms. Callers add their own tasks before they start it. */
export class RowKernelBuilder {
  readonly kernel: Kernel;
  readonly simd: Simd;
  readonly count: number;
  readonly parameters: number;
  readonly tiles: readonly TileLayout[];
  readonly taskLimit: number;
  readonly table: number;

  constructor({ architecture, layouts, precision, threads }: KernelOptions) {
    this.kernel = new Kernel(threads);
    this.simd = this.kernel[precision];
    this.count = parameterCount(architecture);
    this.parameters = this.kernel.allocate(this.count * this.simd.bytes);
    this.tiles = layouts.map(
      (shape, index) => new TileLayout(this.kernel, this.simd, architecture, shape, String(index)),
    );
    this.taskLimit = this.tiles.reduce(
      (sum, tile) => sum + Math.ceil(tile.tilesFor(tile.shape.capacity) / TILES_PER_TASK),
      0,
    );
    this.table = this.kernel.allocate(this.taskLimit * ENTRY_BYTES);
  }

  /** Within a task: runs the forward pass and the head on each of its tiles, then whatever `after` writes. */
  overTiles(
    body: Body,
    task: Code,
    thread: Code,
    seed: Seed,
    after?: (tile: TileLayout, work: Code, ordinal: Code, record: Code) => void,
  ): void {
    const entry = body.integer(plus(this.table, times(task, ENTRY_BYTES)));
    this.tiles.forEach((tile, term) => {
      body.when(`(i32.eq ${loadInteger(entry)} (i32.const ${term}))`, () => {
        const work = body.integer(tile.workspace.of(thread));
        const ordinal = body.integer(loadInteger(entry, 12));
        body.loop(loadInteger(entry, 4), loadInteger(entry, 8), tile.recordBytes, (record) => {
          body.call(defineForward(this.kernel, tile, this.parameters), record, work);
          body.call(defineHead(this.kernel, tile, seed), record, work);
          after?.(tile, work, ordinal, record);
          body.set(ordinal, plus(ordinal, 1));
        });
      });
    });
  }

  /** Adds the task `forward`, which computes outputs and residuals and no derivative. */
  withForward(): this {
    this.kernel.task("forward", (body, task, thread) => this.overTiles(body, task, thread, "residual"));
    return this;
  }
}

/** A started row kernel. */
export class RowKernel {
  readonly team: Team;
  readonly terms: readonly TermMemory[];
  /** The number of tasks that cover the loaded rows. */
  tasks = 0;
  private readonly parameters: Float32Array | Float64Array;
  private readonly table: Int32Array;

  constructor(builder: RowKernelBuilder) {
    this.team = builder.kernel.start();
    this.terms = builder.tiles.map((tile) => new TermMemory(this.team, tile));
    this.parameters = this.team.floats(builder.simd.precision, builder.parameters, builder.count);
    this.table = this.team.integers(builder.table, (builder.taskLimit * ENTRY_BYTES) / 4);
  }

  load(terms: readonly Term[]): void {
    this.terms.forEach((memory, index) => memory.load(terms[index]));
    this.tasks = 0;
    // The costliest tiles go first, so that the threads finish close together.
    for (const memory of this.terms.toSorted((a, b) => b.tile.channels - a.tile.channels)) {
      const index = this.terms.indexOf(memory);
      const { records, recordBytes } = memory.tile;
      for (let first = 0; first < memory.tiles; first += TILES_PER_TASK) {
        const end = Math.min(memory.tiles, first + TILES_PER_TASK);
        const entry = [
          index,
          records + first * recordBytes,
          records + end * recordBytes,
          this.tilesBefore(index) + first,
        ];
        this.table.set(entry, entry.length * this.tasks++);
      }
    }
  }

  /** The number of loaded tiles in the terms before this one. */
  tilesBefore(term: number): number {
    return this.terms.slice(0, term).reduce((count, memory) => count + memory.tiles, 0);
  }

  run(task: string, parameters: Float64Array, meanwhile?: () => void): void {
    this.parameters.set(parameters);
    this.team.run(task, this.tasks, 0, meanwhile);
  }
}
