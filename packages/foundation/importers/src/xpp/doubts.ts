import { type Expression, symbolsOf } from "@eprnet/expressions";
import type { Warning } from "@eprnet/stage";
import { listed } from "../draft.ts";
import { type Declaration, NUMBER } from "./declarations.ts";
import type { Vocabulary } from "./vocabulary.ts";

const LEADING = new RegExp(`^[-+]?${NUMBER}`, "i");

/** XPPAUT starts a variable at the number with which its formula begins, or at 0. */
export function leadingNumber(formula: string): { value: number; isWhole: boolean } {
  const text = formula.replaceAll(" ", "").replaceAll("−", "-");
  const number = LEADING.exec(text)?.[0];
  return { value: Number(number ?? 0), isWhole: number === text.replace(/[,;]$/, "") };
}

/** The lines of fixed variables that use a changing one which XPPAUT works out only after them. */
function usedTooEarly(fixed: ReadonlyMap<string, Expression>, { meanings, builder }: Vocabulary): number[] {
  const steady = new Set(
    [...meanings].flatMap(([name, meaning]) =>
      meaning.kind === "parameter" || meaning.isDerived ? name : [],
    ),
  );
  for (const [name, formula] of fixed)
    if ([...symbolsOf(formula)].every((used) => steady.has(used))) steady.add(name);
  const order = new Map([...fixed.keys()].map((name, at) => [name, at]));
  return [...fixed]
    .filter(([, formula], at) =>
      [...symbolsOf(formula)].some((used) => !steady.has(used) && (order.get(used) ?? -1) > at),
    )
    .map(([name]) => builder.lines.get(name)!);
}

/** Where a file means one thing to XPPAUT and another to its reader. */
export function doubtsAbout(
  declarations: readonly Declaration[],
  fixed: ReadonlyMap<string, Expression>,
  vocabulary: Vocabulary,
): Warning[] {
  const linesOf = (chosen: (declaration: Declaration) => boolean): number[] =>
    declarations.filter(chosen).map(({ line }) => line);
  const variables = new Set(declarations.flatMap(({ kind, name }) => (kind === "variable" ? name : [])));
  const mentions = (name: string): boolean =>
    declarations.some((each) => "formula" in each && each.formula.toLowerCase().includes(name.toLowerCase()));
  const doubts: ReadonlyArray<readonly [code: string, lines: Iterable<number>, message: string]> = [
    [
      "operator-order",
      vocabulary.surprises,
      "read as XPPAUT reads it, where x>a+b means (x>a)+b and a^b^c means (a^b)^c. Add brackets if you meant otherwise.",
    ],
    [
      "start-formula",
      linesOf((each) => each.kind === "start" && !leadingNumber(each.formula).isWhole),
      "a starting value is a formula. As in XPPAUT, only the number that it begins with counts, or else 0. Write the value itself, or give it with --initial.",
    ],
    [
      "start-ignored",
      linesOf(
        ({ kind, name }) =>
          kind === "idle" ||
          (kind === "fixed" && name.endsWith("0") && variables.has(name.slice(0, -1)) && !mentions(name)),
      ),
      "as in XPPAUT, this sets no starting value. To set one, write init x=value.",
    ],
    [
      "fixed-order",
      usedTooEarly(fixed, vocabulary),
      "a fixed variable uses one that is defined below it. XPPAUT would take that one's value from the step before, and give another result; here it is the present value. Put the lines in order to make the two agree.",
    ],
  ];
  return doubts.flatMap(([code, lines, message]) => {
    const places = [...new Set(lines)].map(String);
    return places.length > 0 ? { code, message: `Line ${listed(places)}: ${message}` } : [];
  });
}
