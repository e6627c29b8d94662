import { Body, type Code, type Integer, load, plus, times, VECTOR_BYTES } from "./body.ts";
import { compiled } from "./modules.ts";
import { type Precision, Simd } from "./simd.ts";
import { Team, type Threads } from "./team.ts";

const CACHE_LINE = 64;
const PAGE = 65536;
const MEMORY_LIMIT = 2 ** 31;

/** A kernel was asked for more than its 32-bit addresses can reach. */
class KernelTooLarge extends RangeError {
  constructor(bytes: number) {
    super(
      `This needs ${(bytes / 2 ** 30).toFixed(1)} GiB in one block, and the limit is 2 GiB. Use fewer samples or a smaller network.`,
    );
  }
}

/** Writes a WebAssembly module whose memory is laid out as it is written, so every address is a constant. */
export class Kernel {
  readonly f32: Simd;
  readonly f64: Simd;
  private size = 0;
  private readonly functions = new Map<string, Code>();
  private readonly tasks: string[] = [];
  private readonly imports = new Map<string, Code>();
  private globals = 0;
  private readonly constants = new Map<string, number>();

  constructor(readonly threads: Threads) {
    const simd = (precision: Precision): Simd => new Simd(precision, (values) => this.pooled(values));
    this.f32 = simd("f32");
    this.f64 = simd("f64");
  }

  /** Reserves zeroed memory and returns its address. */
  allocate(bytes: number, alignment = CACHE_LINE): number {
    const address = Math.ceil(this.size / alignment) * alignment;
    this.size = address + bytes;
    if (this.size >= MEMORY_LIMIT) throw new KernelTooLarge(this.size);
    return address;
  }

  /** Reserves memory for each thread. */
  scratch(bytes: number): Scratch {
    const stride = Math.ceil(bytes / CACHE_LINE + 1) * CACHE_LINE;
    const start = this.allocate(stride * this.threads.limit);
    return {
      of: (thread) => plus(start, times(thread, stride)),
      addresses: Array.from({ length: this.threads.limit }, (_, thread) => start + thread * stride),
    };
  }

  // V8 builds a v128.const from four instructions each time it is used; a load takes one.
  private pooled(values: ArrayBufferView): Code {
    const key = Buffer.from(values.buffer).toString("hex");
    if (!this.constants.has(key)) this.constants.set(key, this.allocate(VECTOR_BYTES, VECTOR_BYTES));
    return load(0, this.constants.get(key));
  }

  /** A vector that all functions share, and that each thread has its own copy of. `Body.set` changes it. */
  global(): Code {
    return `(global.get ${this.globals++})`;
  }

  /** Defines a function without arguments or a name of its own, and returns the name that it is given. */
  part(write: (body: Body) => void): string {
    return this.define(`part${this.functions.size}`, 0, write);
  }

  /** Defines a function of integers, unless one of that name exists, and returns the name. */
  define(name: string, arity: number, write: (body: Body, ...args: Code[]) => void): string {
    if (!this.functions.has(name)) {
      const body = new Body();
      const names = Array.from({ length: arity }, (_, index) => `$p${index}`);
      write(body, ...names.map((parameter) => `(local.get ${parameter})`));
      const parameters = names.map((parameter) => `(param ${parameter} i32)`).join(" ");
      this.functions.set(name, `(func $${name} ${parameters}\n${body.toString()})`);
    }
    return name;
  }

  /**
   * Defines a function that `Team.run` calls once for each index. V8 swaps in optimised code only at a
   * call, so a long task should spend its time in functions that it calls.
   */
  task(name: string, write: (body: Body, index: Code, thread: Code, argument: Code) => void): void {
    this.tasks.push(this.define(name, 3, write));
  }

  /** The name under which an operator's JavaScript function can be called. */
  importMath(name: string, arity: number): string {
    this.imports.set(
      name,
      `(import "math" "${name}" (func $math.${name} (param${" f64".repeat(arity)}) (result f64)))`,
    );
    return `math.${name}`;
  }

  /** Compiles the module and gives it memory. Close the team when done. */
  start(): Team {
    const pages = Math.ceil(this.size / PAGE) + 1;
    // Shared memory is slow to be collected, so a lone thread does without.
    const shared = this.threads.limit > 1;
    const text = [
      `(import "kernel" "memory" (memory ${pages} ${pages} ${shared ? "shared" : ""}))`,
      ...this.imports.values(),
      "(global (mut v128) (v128.const i64x2 0 0))".repeat(this.globals),
      ...this.functions.values(),
      ...this.tasks.map((name) => `(export "${name}" (func $${name}))`),
    ];
    const module = compiled(`(module ${text.join("\n")})`, [
      ...this.imports.keys(),
      ...this.functions.keys(),
    ]);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
    const bytes = new Uint8Array(memory.buffer);
    for (const [hex, address] of this.constants) bytes.set(Buffer.from(hex, "hex"), address);
    return new Team(module, memory, this.tasks, this.threads);
  }
}

export interface Scratch {
  /** The address of one thread's part. */
  readonly of: (thread: Integer) => Code;
  readonly addresses: readonly number[];
}
