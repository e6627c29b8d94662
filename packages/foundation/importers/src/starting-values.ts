import {
  constant,
  evaluate,
  type Expression,
  parseFormula,
  printFormula,
  substitute,
  symbol,
  symbolsOf,
} from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { assignedBy } from "./protocol.ts";
import type { Source } from "./source.ts";

/** Past this many names written out, a starting formula takes the rest at their values. */
const MOST_EXPANDED = 200;

/**
 * A starting value as a formula of the parameters, if it uses any, so that what follows from it can follow them too.
 * The names that are `kept` count as parameters.
 */
export function startingFormula(
  { draft, starts }: Source,
  name: string,
  given: ReadonlyMap<string, number>,
  valueOf: (name: string) => number,
  kept: ReadonlySet<string>,
): string | undefined {
  const changing = new Set([draft.protocol?.time?.name, ...assignedBy(draft.protocol)]);
  let budget = MOST_EXPANDED;
  function formulaOf(used: string): Expression {
    const isParameter = Object.hasOwn(draft.parameters, used) || (kept.has(used) && used !== name);
    if (isParameter && !changing.has(used)) return symbol(used);
    const own =
      starts?.get(used) ??
      (Object.hasOwn(draft.definitions, used) ? parseFormula(draft.definitions[used]) : undefined);
    return own && !given.has(used) && budget-- > 0 ? substitute(own, formulaOf) : constant(valueOf(used));
  }
  const formula = formulaOf(name);
  return formula.op === "number" ? undefined : printFormula(formula);
}

/** Returns a function that gives any name's value at time 0, where `given` overrides the file. */
export function startingValues(source: Source, given: ReadonlyMap<string, number>): (name: string) => number {
  const { draft, starts, obstacles, lines } = source;
  const values = new Map([...Object.entries(draft.parameters), ...given]);

  function formulaOf(name: string): Expression {
    const start = starts?.get(name);
    if (start) return start;
    const obstacle = obstacles?.get(name);
    if (obstacle) throw new UnreadableFile(obstacle.message, obstacle.line);
    return Object.hasOwn(draft.definitions, name) ? parseFormula(draft.definitions[name]) : constant(0);
  }

  // Iterative, as a chain of assignments may be longer than the call stack is deep.
  return (wanted) => {
    const open = new Map<string, Expression>();
    for (const pending = [wanted]; pending.length > 0;) {
      const name = pending[pending.length - 1];
      if (values.has(name)) pending.pop();
      else if (open.has(name))
        values.set(
          name,
          evaluate(open.get(name)!, (used) => values.get(used)!),
        );
      else {
        open.set(name, formulaOf(name));
        for (const used of symbolsOf(open.get(name)!)) {
          if (values.has(used)) continue;
          if (open.has(used))
            throw new UnreadableFile(`The starting value of "${used}" depends on itself.`, lines?.get(used));
          pending.push(used);
        }
      }
    }
    return values.get(wanted)!;
  };
}
