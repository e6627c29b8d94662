import { spawnSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Random } from "@eprnet/kernels";
import { beforeAll, expect, it } from "vitest";
import { root } from "./command.ts";
import { project, until } from "./project.ts";

const run = ["run", "sweep.yaml", "--threads", "1"];
let expected;
beforeAll(() => {
  const { eprnet, read } = project();
  eprnet(...run);
  expected = read("reports/sweep/all/bytes");
});

it("finishes with the same bytes after kills at seeded random moments", async () => {
  const { start, eprnet, rounds, read, path } = project({}, { EPRNET_CHECKPOINT_SECONDS: "0" });
  const random = new Random("kills", 1);
  const slow = [...run, "--set", "cell.pause=20"];
  let killed = 0;
  for (let attempt = 0; attempt < 6; attempt++) {
    // Counting from a round of work keeps the moments within the run, however slow the machine is.
    const target = rounds().length + 1 + Math.floor(4 * random.uniform());
    const running = start(...slow);
    await until(() => rounds().length >= target || running.output.stdout !== "");
    await setTimeout(30 * random.uniform());
    if ((await running.kill()).signal) killed++;
  }
  expect(killed).toBeGreaterThan(2);
  expect(eprnet(...slow)).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/warning|waiting/) });
  expect(read("reports/sweep/all/bytes")).toBe(expected);
  // Each kill loses at most the round that it interrupts.
  expect(rounds().length).toBeLessThanOrEqual(25 + killed);
  eprnet("cache", "gc");
  expect(readdirSync(path("datasets/chain")).filter((name) => name.includes("."))).toEqual([]);
  expect(readdirSync(path("datasets/.runs"))).toEqual([]);
});

it("shares the work between two runs, and collects nothing that they use", async () => {
  const { start, rounds, read } = project();
  const slow = [...run, "--set", "cell.pause=150", "--set", "first.pause=300"];
  const runs = ["a", "b"].map((out) => start(...slow, "--out", out));
  await until(() => rounds().some(([seed]) => seed > 0));
  const collected = await start("cache", "gc", "--older-than", "0").ended;
  const ended = await Promise.all(runs.map((each) => each.ended));
  expect(ended.map(({ status }) => status)).toEqual([0, 0]);
  expect([read("a/all/bytes"), read("b/all/bytes")]).toEqual([expected, expected]);
  expect(rounds()).toHaveLength(25);
  expect(new Set(rounds().map(([, , pid]) => pid)).size).toBe(2);
  expect(collected.status).toBe(0);
});

it("stops a step that never yields on Ctrl-C", async () => {
  const { start, rounds } = project();
  const running = start(...run, "--set", "first.spin=true");
  await until(() => rounds().length > 0);
  expect(await running.kill("SIGINT")).toMatchObject({ signal: "SIGINT" });
});

it.skipIf(process.platform === "win32")("explains a write that the disk refuses, and harms nothing", () => {
  const { folder, eprnet, read, path } = project({
    "one.yaml": "plugins: [./chain.mjs]\nsteps: { one: { stage: chain } }",
  });
  const limited = (...args) =>
    spawnSync(
      "sh",
      [
        "-c",
        'ulimit -f 64; exec "$@"',
        "sh",
        process.execPath,
        join(root, "dist/eprnet.js"),
        "run",
        "one.yaml",
        ...args,
      ],
      { cwd: folder, encoding: "utf8" },
    );
  expect(limited()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Cannot write to the cache folder datasets: .*--cache\.\n$/),
  });
  expect(readdirSync(path("datasets/chain"))).toEqual([]);

  eprnet("run", "one.yaml");
  eprnet("run", "one.yaml", "--set", "one.seed=1");
  const before = [read("reports/one/run.json"), read("reports/one/one/bytes")];
  expect(limited()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Cannot write to the output folder"),
  });
  expect([read("reports/one/run.json"), read("reports/one/one/bytes")]).toEqual(before);
  expect(readdirSync(path("reports/one"))).toEqual(["one", "run.json"]);

  rmSync(path("rounds.log"));
  expect(eprnet("run", "one.yaml", "--force", "one", "--out", "one.yaml/out").stderr).toBe(
    "error: Cannot write to the output folder one.yaml/out: a file stands where a folder is needed. Choose another folder with --out.\n",
  );
  expect(readdirSync(folder)).not.toContain("rounds.log");
});

it("publishes the other cells and exits with 1 when one fails", () => {
  const { eprnet, read } = project();
  const { status, stderr } = eprnet(...run, "--set", "matrix.seed=1,-2");
  expect(stderr).toContain('error: Step "cell[seed=-2]" failed: The seed is negative.');
  expect(status).toBe(1);
  expect(read("reports/sweep/all/bytes")).toBe(`${expected.split("\n")[0]}\nfailed`);
});

it("refuses work that cannot fit in memory before any step runs", () => {
  const { eprnet, rounds } = project();
  expect(eprnet(...run, "--set", "cell.size=4e15")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /"cell\[seed=1]" cannot run here. It needs about 4000 TB of memory.*Lower size/,
    ),
  });
  expect(rounds()).toEqual([]);
});

it.skipIf(process.platform !== "linux").each([
  ['ulimit -f 4; trap "" XFSZ', /error: The output is cut short: .*file too large/],
  ["ulimit -v 4000000", /error: .*--disable-wasm-trap-handler/],
])("fails with the cause under %s", (limit, message) => {
  const line = `${limit}; exec "$0" "$1" simulate double-well --noise 0 --time 1 --points 2000 > out.csv`;
  const { status, stderr } = spawnSync("bash", ["-c", line, process.execPath, join(root, "dist/eprnet.js")], {
    cwd: project().folder,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});
