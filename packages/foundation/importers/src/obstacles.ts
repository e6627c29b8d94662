import { parseFormula, symbolsOf } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { dependents, type Draft, listed, noted, without } from "./draft.ts";
import { assigningOnly, formulasOf } from "./protocol.ts";
import type { Obstacle } from "./source.ts";

/** Refuses an obstacle that the dynamics need, and leaves out the definitions that use any other. */
export function settleObstacles(draft: Draft, obstacles: ReadonlyMap<string, Obstacle>): Draft {
  if (obstacles.size === 0) return draft;
  const blocked = dependents(draft.definitions, obstacles.keys());
  const events = assigningOnly(draft.protocol?.events ?? [], (name) => !blocked.has(name));
  const needed = [
    ...draft.variables.map(({ drift }) => drift),
    ...(draft.diffusion?.flat() ?? []),
    ...events.flatMap(formulasOf),
  ];
  for (const formula of needed) {
    const used = [...symbolsOf(parseFormula(formula))].find((name) => blocked.has(name));
    if (used === undefined) continue;
    const { message, line } = obstacles.get(blocked.get(used)!)!;
    throw new UnreadableFile(message, line);
  }
  const reasons = [...blocked].map(([name, source]): [string, string] => {
    const { message, line } = obstacles.get(source)!;
    return [name, `Line ${line}: ${message}`];
  });
  const dropped = Object.keys(draft.definitions).filter((name) => blocked.has(name));
  const rest = {
    ...draft,
    definitions: without(draft.definitions, blocked),
    protocol: draft.protocol && { ...draft.protocol, events },
    leftOut: Object.fromEntries(reasons),
  };
  if (dropped.length === 0) return rest;
  return noted(rest, `Outputs that need more than the present state are left out: ${listed(dropped)}.`);
}
