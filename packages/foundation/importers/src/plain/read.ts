import {
  constant,
  type Expression,
  FormulaError,
  type Callable,
  parseFormula,
  substitute,
  suggest,
} from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { listed } from "../draft.ts";
import { LIMITS } from "../limits.ts";
import { type Source, SourceBuilder } from "../source.ts";
import { type Equation, equationsIn } from "./lines.ts";

/** Reads formulas, with every call of the file's functions written out. */
function formulaReader(
  builder: SourceBuilder,
  equations: readonly Equation[],
): (equation: Equation) => Expression {
  const known = new Set([...builder.lines.keys(), "t"]);
  const hasOwnT = builder.lines.has("t");
  const functions = new Map<string, Callable>();
  let depth = 0;

  function read({ formula, line, args }: Equation, values: readonly Expression[] = []): Expression {
    builder.spend("read", formula.replace(/[\p{L}\p{N}_.]+/gu, "x").replace(/\s/g, "").length, line);
    if (++depth > LIMITS.nesting / 10)
      throw new UnreadableFile(
        `Functions call themselves, or each other over ${LIMITS.nesting / 10} deep.`,
        line,
      );
    try {
      const scope = new Map(args.map((name, at) => [name, values[at]]));
      return parseFormula(formula, known, { functions, scope });
    } catch (error) {
      throw error instanceof FormulaError ? new UnreadableFile(error.message, line) : error;
    } finally {
      depth--;
    }
  }

  for (const equation of equations) {
    const { kind, name, args, line } = equation;
    if (kind === "function" && (functions.has(name) || builder.lines.has(name)))
      throw new UnreadableFile(`"${name}" is already defined.`, line);
    if (kind === "function")
      functions.set(name, { arity: args.length, build: (values) => read(equation, values) });
  }
  return (equation) =>
    substitute(read(equation), (name) =>
      name === "t" && !hasOwnT ? builder.time(equation.line, "t") : undefined,
    );
}

/** Reads equations as people write them, one to a line. As in Antimony, `x = 1` beside a rate of x is its starting value. */
export function readPlainEquations(content: string, modelName: string): Source {
  const builder = new SourceBuilder();
  const written = equationsIn(content);
  const variables = new Set(written.flatMap(({ kind, name }) => (kind === "rate" ? name : [])));
  if (variables.size === 0)
    throw new UnreadableFile('The file has no differential equation, such as "dx/dt = -x".', 1);
  const equations = written.map((each): Equation =>
    each.kind === "value" && variables.has(each.name) ? { ...each, kind: "start" } : each,
  );
  for (const { kind, name, line } of equations)
    if (kind === "rate" || kind === "value") builder.declare(name, line);
  const read = formulaReader(builder, equations);

  for (const equation of equations) {
    const { kind, name, line } = equation;
    if (kind === "function") continue;
    const formula = read(equation);
    if (kind === "rate") builder.variable(name, formula);
    else if (kind === "value" && formula.op === "number") builder.parameter(name, formula.value);
    else if (kind === "value") builder.define(name, formula);
    else if (variables.has(name) && !builder.starts.has(name)) builder.starts.set(name, formula);
    else
      throw new UnreadableFile(
        variables.has(name)
          ? `"${name}" already has a starting value.`
          : `"${name}" is given a starting value but has no rate.${suggest(name, variables)}`,
        line,
      );
  }
  const unset = [...variables].filter((name) => !builder.starts.has(name));
  for (const name of unset) builder.starts.set(name, constant(0));
  if (unset.length > 0)
    builder.notes.push(
      `With no starting value, these start at 0: ${listed(unset)}. Give one as ${unset[0]}(0) = 1, or with --initial.`,
    );
  return builder.finish({ name: modelName });
}
