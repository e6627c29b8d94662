import { constant, type Expression, fold, printFormula, symbol } from "@eprnet/expressions";
import type { Warning } from "@eprnet/stage";
import { UnreadableFile } from "@eprnet/tables";
import { type Draft, type DraftVariable, freshName } from "./draft.ts";
import { LIMITS } from "./limits.ts";
import type { Gene } from "./network/hill-rates.ts";

/** Something that no model can hold. It is refused if the dynamics need it, and left out otherwise. */
export interface Obstacle {
  readonly message: string;
  readonly line: number;
}

export interface SourceEvent {
  readonly label: string;
  readonly line: number;
}

/** What a reader makes of a file, before the user's changes. */
export interface Source {
  readonly draft: Draft;
  /** Values at time 0. A name that is no variable, definition or obstacle becomes a parameter. */
  readonly starts?: ReadonlyMap<string, Expression>;
  /** By the symbol that stands for each in the formulas. */
  readonly obstacles?: ReadonlyMap<string, Obstacle>;
  /** The variables that have Hill rates. */
  readonly genes?: readonly Gene[];
  /** For a name whose rate of change the formulas use, the definition that holds that rate. */
  readonly rates?: ReadonlyMap<string, string>;
  readonly events?: readonly SourceEvent[];
  /** Where each name is given its meaning. */
  readonly lines?: ReadonlyMap<string, number>;
}

export function checkVariableCount(count: number, line?: number): void {
  if (count > LIMITS.variables)
    throw new UnreadableFile(
      `The model has more than ${LIMITS.variables} variables, which is the limit.`,
      line,
    );
}

/** Gathers a source, and holds a reader to the limits. */
export class SourceBuilder {
  readonly starts = new Map<string, Expression>();
  readonly obstacles = new Map<string, Obstacle>();
  readonly events: SourceEvent[] = [];
  readonly lines = new Map<string, number>();
  readonly columns = new Map<string, string>();
  readonly notes: string[] = [];
  readonly warnings: Warning[] = [];
  private readonly parameters = new Map<string, number>();
  private readonly definitions = new Map<string, string>();
  private readonly variables: DraftVariable[] = [];
  private readonly terms = { read: 0, written: 0 };

  declare(name: string, line: number): void {
    if (this.lines.has(name))
      throw new UnreadableFile(`"${name}" is already defined, on line ${this.lines.get(name)}.`, line);
    if (this.lines.size >= LIMITS.names)
      throw new UnreadableFile(`The model has more than ${LIMITS.names} names, which is the limit.`, line);
    this.lines.set(name, line);
  }

  /** Declares a name of our own making. Call it only once all of the file's names are declared. */
  fresh(wanted: string, line: number): string {
    const name = freshName(wanted, (candidate) => this.lines.has(candidate));
    this.declare(name, line);
    return name;
  }

  spend(kind: "read" | "written", terms: number, line: number): void {
    if ((this.terms[kind] += terms) <= LIMITS.terms) return;
    const message = `With their calls written out, the formulas pass the limit of ${LIMITS.terms} terms.`;
    throw new UnreadableFile(message, line);
  }

  /** Counts first, since a formula whose parts are shared can be exponentially longer as text. */
  print(formula: Expression, line: number): string {
    const [terms] = fold<number>([formula], (_, sizes) => sizes.reduce((total, size) => total + size, 1));
    this.spend("written", terms, line);
    return printFormula(formula);
  }

  parameter(name: string, value: number): void {
    // JSON has no infinity and no NaN, but a formula has.
    if (Number.isFinite(value)) this.parameters.set(name, value);
    else this.define(name, constant(value));
  }

  define(name: string, formula: Expression, line = this.lines.get(name)!): void {
    this.lines.set(name, line);
    this.definitions.set(name, this.print(formula, line));
  }

  variable(name: string, drift: Expression, more: Pick<DraftVariable, "species" | "size"> = {}): void {
    const line = this.lines.get(name)!;
    checkVariableCount(this.variables.length + 1, line);
    this.variables.push({ name, drift: this.print(drift, line), ...more });
  }

  obstacle(message: string, line: number, atStart?: number): Expression {
    const name = `obstacle ${this.obstacles.size}`;
    this.obstacles.set(name, { message, line });
    if (atStart !== undefined) this.starts.set(name, constant(atStart));
    return symbol(name);
  }

  time(line: number): Expression {
    const message =
      "This formula uses explicit time, so the model has no steady state. " +
      "If it defines an input, hold that fixed with --freeze name=value.";
    return this.obstacle(message, line, 0);
  }

  delay(line: number): Expression {
    return this.obstacle(
      "This formula has a delay, so the present state alone does not set the dynamics.",
      line,
    );
  }

  finish(rest: Pick<Draft, "name"> & Partial<Draft>): Source {
    const { variables, notes, warnings, starts, obstacles, events, lines } = this;
    const draft = {
      parameters: Object.fromEntries(this.parameters),
      definitions: Object.fromEntries(this.definitions),
      columns: Object.fromEntries(this.columns),
      variables,
      notes,
      warnings,
      ...rest,
    };
    return { draft, starts, obstacles, events, lines };
  }
}
