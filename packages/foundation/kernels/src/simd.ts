import { type Code, type Integer, integer, VECTOR_BYTES } from "./body.ts";
import { hasFusedMultiplyAdd } from "./fused.ts";

export type Precision = "f32" | "f64";

/** Arithmetic on vectors of one precision. */
export class Simd {
  readonly bytes: number;
  readonly lanes: number;
  readonly shape: string;
  readonly zero: Code = "(v128.const i64x2 0 0)";

  constructor(
    readonly precision: Precision,
    /** Stores a vector of constants and returns the code that loads it. */
    private readonly pooled: (values: ArrayBufferView) => Code,
  ) {
    this.bytes = precision === "f32" ? 4 : 8;
    this.lanes = VECTOR_BYTES / this.bytes;
    this.shape = `${precision}x${this.lanes}`;
  }

  constant(value: number): Code {
    return this.pooled((this.precision === "f32" ? new Float32Array(4) : new Float64Array(2)).fill(value));
  }

  /** A bit pattern in every lane. */
  bits(value: bigint): Code {
    return this.pooled(
      this.precision === "f32" ? new Uint32Array(4).fill(Number(value)) : new BigUint64Array(2).fill(value),
    );
  }

  op(name: string, ...args: readonly Code[]): Code {
    return `(${this.shape}.${name} ${args.join(" ")})`;
  }

  /** An operation on the lanes taken as integers. */
  integerOp(name: string, ...args: readonly Integer[]): Code {
    return `(i${this.shape.slice(1)}.${name} ${args.map(integer).join(" ")})`;
  }

  readonly add = (a: Code, b: Code): Code => this.op("add", a, b);
  readonly sub = (a: Code, b: Code): Code => this.op("sub", a, b);
  readonly mul = (a: Code, b: Code): Code => this.op("mul", a, b);
  readonly div = (a: Code, b: Code): Code => this.op("div", a, b);

  /** a·b + c */
  readonly madd = (a: Code, b: Code, c: Code): Code =>
    hasFusedMultiplyAdd() ? this.op("relaxed_madd", a, b, c) : this.add(this.mul(a, b), c);

  /** c − a·b */
  readonly nmadd = (a: Code, b: Code, c: Code): Code =>
    hasFusedMultiplyAdd() ? this.op("relaxed_nmadd", a, b, c) : this.sub(c, this.mul(a, b));

  /** Limits a value to an interval; NaN stays NaN. */
  clamp(value: Code, low: number, high: number): Code {
    return this.op("pmin", this.op("pmax", value, this.constant(low)), this.constant(high));
  }

  /** Each lane of the mask is all ones or all zeros, as a comparison leaves it. */
  select(mask: Code, yes: Code, no: Code): Code {
    return hasFusedMultiplyAdd()
      ? this.integerOp("relaxed_laneselect", yes, no, mask)
      : `(v128.bitselect ${yes} ${no} ${mask})`;
  }

  /** One number from memory in every lane. */
  splat(address: Integer, offset = 0): Code {
    return `(v128.load${8 * this.bytes}_splat offset=${offset} ${integer(address)})`;
  }

  /** The sum of the lanes of a local, as an f64. */
  total(vector: Code): Code {
    const lane = (index: number): Code => `(${this.shape}.extract_lane ${index} ${vector})`;
    if (this.precision === "f64") return `(f64.add ${lane(0)} ${lane(1)})`;
    return `(f64.promote_f32 (f32.add (f32.add ${lane(0)} ${lane(1)}) (f32.add ${lane(2)} ${lane(3)})))`;
  }

  /** c₀ + c₁x + c₂x² + …, for a local x. */
  polynomial(x: Code, coefficients: readonly number[]): Code {
    return coefficients
      .map((value) => this.constant(value))
      .reduceRight((tail, head) => this.madd(tail, x, head));
  }
}
