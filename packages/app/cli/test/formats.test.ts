// fixtures/format-1 was made once, from its tiny.yaml. Never make it again: later versions must go on reading it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deserialise } from "@eprnet/stage";
import { Cache, listCache } from "@eprnet/workflow";
import { expect, it } from "vitest";
import { evaluatePotential, kinds, loadPotential } from "@eprnet/library";

const fixture = (name) => join(import.meta.dirname, "fixtures/format-1", name);

/** What `eprnet eval` printed then: x, y, U and its gradient. */
const [, ...printed] = readFileSync(fixture("values.csv"), "utf8").trim().split("\n");
const rows = printed.map((line) => line.split(",").slice(0, 5).map(Number));

function expectStoredValues(potential) {
  const { value, gradient } = evaluatePotential(
    potential,
    rows.map((row) => row.slice(0, 2)),
  );
  expect(rows).toHaveLength(3);
  expect(rows.map((_, at) => [value[at], gradient[2 * at], gradient[2 * at + 1]])).toEqual(
    rows.map((row) => row.slice(2).map((number) => expect.closeTo(number, 9))),
  );
}

it("evaluates a saved potential of format 1", () => {
  expectStoredValues(loadPotential(fixture("out")));
});

it("opens cache entries of format 1", () => {
  const cache = new Cache(fixture("cache"));
  const outputs = listCache(cache.directory).flatMap((item) => {
    const entry = cache.lookup(item);
    return Object.entries(entry.outputs).map(([port, { kind }]) => [
      kind,
      deserialise(
        Object.values(kinds).find(({ name }) => name === kind),
        cache.read(entry, port),
      ),
    ]);
  });
  const { model, samples, potential } = Object.fromEntries(outputs);
  expect(model).toMatchObject({ name: "double-well", noise: 0.1 });
  expect(samples.variables).toEqual(["x", "y"]);
  expect(samples.points).toHaveLength(2 * 40);
  expectStoredValues(potential);
});
