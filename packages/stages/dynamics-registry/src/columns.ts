import { type Expression, parseFormula, suggest, symbolsOf } from "@eprnet/expressions";
import { compileFormulas } from "@eprnet/kernels";
import { badInput } from "@eprnet/stage";
import { type NamedColumn, pointColumns } from "@eprnet/tables";
import { type Draft, draftEquations, namesOf, quoted, spelling } from "@eprnet/importers";

/**
 * Checks the names of outputs, and returns a function that works them out from rows of states. By default they
 * are the first `shown` variables, with a concentration as [S] wherever that differs from the amount S.
 */
export function outputColumns(
  draft: Draft,
  wanted: readonly string[] | undefined,
  shown: number,
): (states: Float64Array) => NamedColumn[] {
  const { variables, resolve } = draftEquations(draft);
  const leftOut = new Map(Object.entries(draft.leftOut ?? {}));
  const formulas = new Map([
    ...[...leftOut.keys(), ...namesOf(draft)].map((name) => [name, quoted(name)] as const),
    ...Object.entries(draft.columns ?? {}),
  ]);

  function formulaOf(typed: string): Expression {
    const formula = formulas.get(spelling(draft, typed, formulas.keys()));
    if (formula === undefined)
      throw badInput(`The model has no "${typed}".${suggest(typed, formulas.keys())}`, { file: "--columns" });
    const missing = [...symbolsOf(parseFormula(formula))].find((name) => leftOut.has(name));
    if (missing === undefined) return resolve(formula);
    throw badInput(`"${typed}" is not part of the model. ${leftOut.get(missing)}`, { file: "--columns" });
  }

  const names =
    wanted ??
    variables
      .slice(0, shown)
      .map((name) => (formulas.has(`[${name}]`) && formulaOf(name).op !== "symbol" ? `[${name}]` : name));
  const outputs = names.map(formulaOf);
  return (states) => pointColumns(names, compileFormulas(outputs, variables)(states));
}
