import { constant, evaluate, type Expression, parseFormula, symbolsOf } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import type { Source } from "./source.ts";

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
