import { closing, fixedThreads, Kernel, loadInteger, plus, times } from "../src/index.ts";
import { expect, it } from "vitest";

/** Its task adds its argument to the counter of its index, slowly enough for helpers to get some. Index 5,000 traps. */
function counting(threads) {
  const kernel = new Kernel(fixedThreads(threads));
  const counters = kernel.allocate(4 * 6000);
  kernel.task("count", (body, index, thread, argument) => {
    body.when(`(i32.or (i32.eq ${index} (i32.const 5000)) (i32.ge_u ${thread} (i32.const ${threads})))`, () =>
      body.emit("(unreachable)"),
    );
    const at = plus(counters, times(index, 4));
    body.loop(0, argument, 1, () => body.emit(`(i32.store ${at} ${plus(loadInteger(at), 1)})`));
  });
  const team = kernel.start();
  return { team, counters: team.integers(counters, 6000), close: () => team.close() };
}

it("does each index once while kernels of different sizes take turns on the helpers, and within each other", () => {
  const [few, many] = [2, 4].map(counting);
  for (let round = 0; round < 500; round++) {
    many.team.run("count", 40, 1000, () => few.team.run("count", 40, 1000));
    few.team.run("count", 40, 1000);
    closing(counting(3), ({ team }) => round % 50 === 0 && team.run("count", 9, 1));
  }
  expect([...new Set(many.counters.subarray(0, 40)), ...new Set(few.counters.subarray(0, 40))]).toEqual([
    5e5, 1e6,
  ]);
  for (const each of [few, many]) each.close();
});

it("goes on after a task or the caller has failed", () => {
  closing(counting(2), ({ team, counters }) => {
    expect(() => team.run("count", 6000, 100)).toThrow(/unreachable|worker thread/);
    expect(() => team.run("count", 4000, 100, () => JSON.parse("{"))).toThrow(SyntaxError);
    counters.fill(0);
    team.run("count", 4000, 7);
    expect(new Set(counters.subarray(0, 4000))).toEqual(new Set([7]));
  });
});
