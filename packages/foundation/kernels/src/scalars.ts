// Arithmetic on single numbers and arrays of them, for the bookkeeping around a kernel's vectors.
import { type Body, type Code, type Integer, times } from "./body.ts";
import type { Kernel } from "./kernel.ts";
import type { Team } from "./team.ts";

type Operand = Code | number;

function instructions<Name extends string>(
  type: "i32" | "f64",
  names: readonly Name[],
): Record<Name | "of", (...operands: Operand[]) => Code> {
  const of = (value: Operand): Code =>
    typeof value === "number" ? `(${type}.const ${String(value).replace("Infinity", "inf")})` : value;
  const entries = names.map((name) => [
    name,
    (...operands: Operand[]) => `(${type}.${name} ${operands.map(of).join(" ")})`,
  ]);
  return { ...Object.fromEntries(entries), of } as Record<Name | "of", (...operands: Operand[]) => Code>;
}

export const f64 = instructions("f64", [
  "add",
  "sub",
  "mul",
  "div",
  "abs",
  "min",
  "max",
  "eq",
  "lt",
  "gt",
  "floor",
  "sqrt",
  "convert_i32_s",
  "convert_i32_u",
]);
export const i32 = instructions("i32", [
  "add",
  "sub",
  "mul",
  "div_u",
  "rem_u",
  "and",
  "eq",
  "ne",
  "eqz",
  "lt_s",
  "lt_u",
  "trunc_sat_f64_s",
]);

/** One of two values, both computed, with no branch. */
export const select = (condition: Code, yes: Code, no: Code): Code => `(select ${yes} ${no} ${condition})`;

/** An array in a kernel's memory. `values` is there once its `Columns` are attached. */
export class Column<Values extends Float64Array | Int32Array> {
  values!: Values;

  constructor(
    readonly address: number,
    private readonly type: "i32" | "f64",
  ) {}

  private place(index: Integer): Code {
    return `offset=${this.address} ${times(index, this.type === "f64" ? 8 : 4)}`;
  }

  at(index: Integer, offset = 0): Code {
    return `(${this.type}.load ${this.shifted(offset).place(index)})`;
  }

  set(body: Body, index: Integer, value: Operand): void {
    body.emit(`(${this.type}.store ${this.place(index)} ${{ i32, f64 }[this.type].of(value)})`);
  }

  add(body: Body, index: Integer, value: Operand): void {
    this.set(body, index, { i32, f64 }[this.type].add(this.at(index), value));
  }

  private shifted(offset: number): Column<Values> {
    return new Column(this.address + offset * (this.type === "f64" ? 8 : 4), this.type);
  }
}

/** The arrays that a kernel shares with JavaScript. Each is given by its length, or by its first values. */
export class Columns {
  private readonly attachments: Array<(team: Team) => Float64Array | Int32Array> = [];

  constructor(readonly kernel: Kernel) {}

  private column<Values extends Float64Array | Int32Array>(
    type: "i32" | "f64",
    initial: number | ArrayLike<number>,
    view: (team: Team, address: number, length: number) => Values,
  ): Column<Values> {
    const length = typeof initial === "number" ? initial : initial.length;
    const column = new Column<Values>(this.kernel.allocate(length * (type === "f64" ? 8 : 4)), type);
    this.attachments.push((team) => {
      column.values = view(team, column.address, length);
      if (typeof initial !== "number") column.values.set(initial);
      return column.values;
    });
    return column;
  }

  reals(initial: number | ArrayLike<number>): Column<Float64Array> {
    return this.column("f64", initial, (team, address, length) => team.doubles(address, length));
  }

  integers(initial: number | ArrayLike<number>): Column<Int32Array> {
    return this.column("i32", initial, (team, address, length) => team.integers(address, length));
  }

  /** Gives every column its values in the running kernel, and returns them all. */
  attach(team: Team): Array<Float64Array | Int32Array> {
    return this.attachments.map((attach) => attach(team));
  }
}
