import { range, takeColumns, type Team } from "@eprnet/kernels";
import { type Term, termSize } from "./rows.ts";
import { STRIP, type TileLayout } from "./tile.ts";

/** For each column of some rows: where it goes from the first strip, in numbers, and that x becomes (x − shift)·factor. */
type Placement = Readonly<Record<"offsets", Int32Array> & Record<"shifts" | "factors", Float64Array>>;

function placementsFor({
  dimension,
  directions,
  pointsPerTile,
  architecture,
  shape,
}: TileLayout): Record<"points" | "directions" | "linear" | "single", Placement> {
  const { centre, scale } = architecture;
  const placement = (width: number, stripOf = (column: number): number => column): Placement => ({
    offsets: range(width).map((column) => stripOf(column) * pointsPerTile),
    shifts: new Float64Array(width),
    factors: new Float64Array(width).fill(1),
  });
  const scaled = (plain: Placement): Placement => ({
    ...plain,
    factors: plain.factors.map((_, at) => 1 / scale[at % dimension]),
  });
  const components = shape.directions === "axes" ? 0 : directions * dimension;
  return {
    points: { ...scaled(placement(dimension)), shifts: Float64Array.from(centre) },
    directions: scaled(
      placement(components, (at) => (at % dimension) * directions + Math.floor(at / dimension)),
    ),
    linear: placement(directions),
    single: placement(1),
  };
}

/** Moves one term's rows into a running kernel's tiles, and its results out. */
export class TermMemory {
  /** The number of points loaded. */
  size = 0;
  private readonly records: Float32Array | Float64Array;
  private readonly factors: Float32Array | Float64Array;
  /** For each point, its position in the first strip of its tile's record. */
  private readonly slots: Int32Array;
  /** For each field's first strip, how many points still hold the value that it has when absent. */
  private readonly defaulted: Int32Array;
  private readonly placements: ReturnType<typeof placementsFor>;

  constructor(
    team: Team,
    readonly tile: TileLayout,
  ) {
    const { simd, pointsPerTile: perTile, field } = tile;
    const tiles = tile.tilesFor(tile.shape.capacity);
    this.records = team.floats(simd.precision, tile.records, tiles * field.end * perTile);
    this.defaulted = new Int32Array(field.end);
    this.placements = placementsFor(tile);
    this.factors = team.floats(simd.precision, tile.factors, 3);
    this.slots = new Int32Array(tiles * perTile).map(
      (_, point) => (point - (point % perTile)) * field.end + (point % perTile),
    );
    for (const workspace of tile.workspace.addresses) {
      const fill = (offset: number, value: number): unknown =>
        team.floats(simd.precision, workspace + offset, perTile).fill(value);
      tile.layers.forEach(({ inputs }, layer) => fill(tile.activations[layer] + inputs * tile.unitBytes, 1));
      if (tile.shape.directions !== "axes") continue;
      tile.architecture.scale.forEach((scale, axis) =>
        fill(tile.activations[0] + axis * tile.unitBytes + (1 + axis) * STRIP, 1 / scale),
      );
    }
  }

  get tiles(): number {
    return this.tile.tilesFor(this.size);
  }

  /** Writes each point's row of `source` to strips from the given one on, as a `Placement` says. */
  private scatter(
    { chosen }: Term,
    strip: number,
    source: Float64Array,
    { offsets, shifts, factors }: Placement,
  ): void {
    const { records, slots, size } = this;
    const width = offsets.length;
    const offset = strip * this.tile.pointsPerTile;
    for (let point = 0; point < size; point++) {
      const from = (chosen ? chosen[point] : point) * width;
      const to = slots[point] + offset;
      for (let column = 0; column < width; column++)
        records[to + offsets[column]] = (source[from + column] - shifts[column]) * factors[column];
    }
  }

  private fill(strip: number, from: number, to: number, value: number): void {
    const offset = strip * this.tile.pointsPerTile;
    for (let point = from; point < to; point++) this.records[this.slots[point] + offset] = value;
  }

  load(term: Term): void {
    const { dimension, directions, field, shape } = this.tile;
    const { rows } = term;
    const size = termSize(term, dimension);
    if (size > shape.capacity)
      throw new RangeError(`${size} points do not fit a term laid out for ${shape.capacity}.`);
    this.size = size;
    const { placements } = this;
    this.scatter(term, 0, rows.points, placements.points);
    if (rows.directions) this.scatter(term, field.directions, rows.directions, placements.directions);
    this.tile.angles.forEach(({ axis, frequency }, angle) => {
      const phases = takeColumns(rows.points, dimension, [axis]).map((x) => frequency * x);
      this.scatter(term, field.angles + 2 * angle, phases.map(Math.sin), placements.single);
      this.scatter(term, field.angles + 2 * angle + 1, phases.map(Math.cos), placements.single);
    });
    const optional = (
      strip: number,
      source: Float64Array | undefined,
      absent: number,
      placement = placements.single,
    ): void => {
      if (source) this.scatter(term, strip, source, placement);
      else
        for (let k = 0; k < placement.offsets.length; k++)
          this.fill(strip + k, this.defaulted[strip], size, absent);
      this.defaulted[strip] = source ? 0 : size;
    };
    if (directions > 0) optional(field.linear, rows.linear, 0, placements.linear);
    optional(field.constant, rows.constant, 0);
    optional(field.value, rows.valueFactor, 0);
    optional(field.weight, rows.weight, 1);
    // The last tile's spare lanes weigh nothing, and must not hold a NaN from earlier rows.
    for (let strip = 0; strip <= field.weight; strip++)
      this.fill(strip, size, this.tiles * this.tile.pointsPerTile, 0);
    this.factors.set([rows.squareFactor ?? 0, rows.curvatureFactor ?? 0, (2 * term.strength) / size]);
  }

  /** Reads `width` consecutive strips as one row for each point, each divided by its unit if it has one. */
  read(
    strip: number,
    width: number,
    values: Float64Array = new Float64Array(this.size * width),
    units?: readonly number[],
  ): Float64Array {
    const { records, slots, size } = this;
    const stride = this.tile.pointsPerTile;
    const factors = new Float64Array(width).map((_, column) => 1 / (units?.[column] ?? 1));
    for (let point = 0, at = 0; point < size; point++) {
      const from = slots[point] + strip * stride;
      for (let column = 0; column < width; column++)
        values[at++] = records[from + column * stride] * factors[column];
    }
    return values;
  }

  meanSquare(): number {
    const offset = this.tile.field.residual * this.tile.pointsPerTile;
    let total = 0;
    for (let point = 0; point < this.size; point++) total += this.records[this.slots[point] + offset] ** 2;
    return this.size > 0 ? total / this.size : 0;
  }
}
