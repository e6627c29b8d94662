import * as Data from "effect/Data";

export type Path = ReadonlyArray<string | number>;

export interface Problem {
  readonly message: string;
  /** The file or the command-line option at fault. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

function describeProblem({ file, line, column, message }: Problem): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(":");
  return place ? `${place}: ${message}` : message;
}

/** The user's input is wrong. The command exits with 2. */
export class BadInput extends Data.TaggedError("BadInput")<{ readonly problems: readonly Problem[] }> {
  override get message(): string {
    return this.problems.map(describeProblem).join("\n");
  }
}

export const badInput = (message: string, place: Omit<Problem, "message"> = {}): BadInput =>
  new BadInput({ problems: [{ message, ...place }] });

/** A step's parameter is wrong in a way that its schema cannot say. The engine finds its file and line. */
export class BadParameter extends Data.TaggedError("BadParameter")<{
  readonly path: Path;
  readonly message: string;
}> {}

/** Work began and could not finish. The message says what to change, and the command exits with 1. */
export class StepFailed extends Data.TaggedError("StepFailed")<{ readonly message: string }> {}

export type StageError = BadInput | StepFailed;

const NO_ADDRESS_SPACE = /^WebAssembly\.\w+\(\): (could not allocate memory|Out of memory)/;

/** Node reserves 10 GB of addresses for each WebAssembly module, and its complaint does not say so. */
export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return NO_ADDRESS_SPACE.test(message)
    ? "There is no memory left for a WebAssembly kernel. Under a limit on virtual memory (ulimit -v), set NODE_OPTIONS=--disable-wasm-trap-handler, which needs Node 20.15 or later."
    : message;
}

/** Whatever was thrown, as one of the two errors that the engine reports. */
export function asStageError(error: unknown): StageError {
  return error instanceof BadInput || error instanceof StepFailed
    ? error
    : new StepFailed({ message: messageOf(error) });
}
