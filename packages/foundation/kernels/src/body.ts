/** A WebAssembly expression or statement in folded text form. */
export type Code = string;

/** A 32-bit integer, known now or at run time. */
export type Integer = Code | number;

export const integer = (value: Integer): Code => (typeof value === "number" ? `(i32.const ${value})` : value);
export const plus = (a: Integer, b: Integer): Code => `(i32.add ${integer(a)} ${integer(b)})`;
export const times = (a: Integer, b: Integer): Code => `(i32.mul ${integer(a)} ${integer(b)})`;
export const loadInteger = (address: Integer, offset = 0): Code =>
  `(i32.load offset=${offset} ${integer(address)})`;
export const load = (address: Integer, offset = 0): Code =>
  `(v128.load offset=${offset} ${integer(address)})`;

export const VECTOR_BYTES = 16;

/** The statements and locals of one function, written in order. */
export class Body {
  private readonly locals: Code[] = [];
  private readonly statements: Code[] = [];

  emit(statement: Code): void {
    this.statements.push(statement);
  }

  private local(type: string, initial: Code): Code {
    const reference = `(local.get $l${this.locals.length})`;
    this.locals.push(`(local $l${this.locals.length} ${type})`);
    this.set(reference, initial);
    return reference;
  }

  /** Evaluates a vector once and returns a reference to it, which `set` can change. */
  vector(initial: Code): Code {
    return this.local("v128", initial);
  }

  integer(initial: Integer): Code {
    return this.local("i32", integer(initial));
  }

  /** As `vector`, for one f64. */
  real(initial: Code): Code {
    return this.local("f64", initial);
  }

  set(reference: Code, value: Code): void {
    this.emit(`${reference.replace(".get", ".set").slice(0, -1)} ${value})`);
  }

  store(address: Integer, offset: number, value: Code): void {
    this.emit(`(v128.store offset=${offset} ${integer(address)} ${value})`);
  }

  call(name: string, ...args: readonly Integer[]): void {
    this.emit(`(call $${name} ${args.map(integer).join(" ")})`);
  }

  when(condition: Code, write: () => void): void {
    this.emit(`(if ${condition} (then`);
    write();
    this.emit("))");
  }

  /** Runs the statements from `write` for index = start, start + step, … while below `end`. */
  loop(start: Integer, end: Integer, step: Integer, write: (index: Code) => void): void {
    const index = this.integer(start);
    const limit = typeof end === "number" ? integer(end) : this.integer(end);
    const more = `(i32.lt_u ${index} ${limit})`;
    this.when(more, () => {
      this.emit("(loop");
      write(index);
      this.set(index, plus(index, step));
      this.emit(`(br_if 0 ${more}))`);
    });
  }

  toString(): Code {
    return [...this.locals, ...this.statements].join("\n");
  }
}
