import { spawnSync } from "node:child_process";
import { createServer } from "node:net";
import { Queue, QueueEvents } from "bullmq";
import { describe, expect, it, onTestFinished } from "vitest";
import { launch, project, until } from "./project.ts";

const PASSWORD = "s3cret-word";
const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;
if (!hasRedis) console.warn("redis-server is not installed, so the tests of several machines are skipped.");

const freePort = () =>
  new Promise<number>((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });

async function cluster() {
  const box = project({}, { EPRNET_QUEUE_TIMEOUT_SECONDS: "3", EPRNET_CHECKPOINT_SECONDS: "0" });
  const port = await freePort();
  const settings = ["--bind", "127.0.0.1", "--port", `${port}`, "--requirepass", PASSWORD, "--save", ""];
  const redis = launch("redis-server", settings, { cwd: box.folder });
  await until(() => redis.output.stdout.includes("Ready to accept"));
  const queue = ["--queue", `redis://:${PASSWORD}@127.0.0.1:${port}`];
  async function worker(...flags) {
    const started = box.start("worker", ...queue, "--threads", "1", ...flags);
    await until(() => started.output.stderr !== "");
    return started;
  }
  return {
    ...box,
    port,
    redis,
    queue,
    worker,
    run: (...flags) => box.start("run", "sweep.yaml", ...queue, ...flags),
  };
}

describe.skipIf(!hasRedis)("with a Redis server", () => {
  it("gives the local run's bytes over two workers, one of them killed midway", async () => {
    const { worker, run, rounds, start, checksums, read } = await cluster();
    const [doomed, survivor] = await Promise.all([1, 2].map(() => worker("--plugin", "./chain.mjs")));
    const running = run("--set", "cell.pause=100", "--json");
    await until(() => rounds().some(([seed, round, pid]) => seed > 0 && round === 1 && pid === doomed.pid));
    const logs = [await doomed.kill(), await running.ended, await survivor.kill()];
    expect(logs[1]).toMatchObject({ status: 0 });
    const [interrupted] = rounds().findLast(([, , pid]) => pid === doomed.pid);
    const taken = rounds().filter(([seed, , pid]) => seed === interrupted && pid === survivor.pid);
    expect(taken.at(-1)[1]).toBe(4);
    expect(taken[0][1], "the round at which it resumed").toBeGreaterThan(0);

    await start("run", "sweep.yaml", "--threads", "1", "--cache", "local", "--out", "here").ended;
    expect(checksums()).toEqual(checksums("here"));
    expect(JSON.stringify(logs) + read("reports/sweep/run.json")).not.toContain(PASSWORD);
  });

  it("hands a worker the steps of a scan", async () => {
    const { worker, start, queue } = await cluster();
    const working = await worker();
    const range = ["--parameter", "a", "--from", "0.5", "--to", "1", "--steps", "2", "--diagram-only"];
    expect((await start("scan", "multistable", ...range, ...queue).ended).stdout).toContain(
      "branch point at a = 0.7744",
    );
    expect(working.output.stderr).toContain("continuation");
  });

  it("refuses another version, a plugin that it was not given and a cache that it does not share", async () => {
    const { worker, run, port, rounds } = await cluster();
    const bare = await worker();
    const connection = { host: "127.0.0.1", port, password: PASSWORD };
    const [queue, events] = [new Queue("eprnet", { connection }), new QueueEvents("eprnet", { connection })];
    onTestFinished(() => Promise.all([queue.close(), events.close()]));
    await events.waitUntilReady();
    const old = await queue.add("sampler", { version: "0.0.1", job: { stage: "sampler" } });
    expect((await old.waitUntilFinished(events)).message).toContain("and the run 0.0.1");

    expect(await run().ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("It has no stage chain"),
    });
    await bare.kill();
    await worker("--plugin", "./chain.mjs", "--cache", "elsewhere");
    expect((await run().ended).stderr).toContain("elsewhere is not the run's");
    expect(rounds()).toEqual([]);
  });

  it("drops the work of a run that is stopped, and ends a run that loses Redis", async () => {
    const { worker, run, rounds, redis } = await cluster();
    const endless = ["--set", "first.pause=100000"];
    const first = run(...endless);
    await until(() => first.output.stderr.includes("No worker is connected"));
    const { output } = await worker("--plugin", "./chain.mjs");
    await until(() => rounds().length === 1);
    await first.kill("SIGINT");
    await until(() => output.stderr.includes("abandoned"));

    const second = run(...endless);
    await until(() => rounds().length === 2);
    await redis.kill();
    expect(await second.ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/error: Redis at \S+ stopped answering[^\n]*\n$/),
    });
  });

  it("counts no worker of another database, and goes on when a listening connection is dropped", async () => {
    const { worker, start, run, rounds, port, queue } = await cluster();
    const elsewhere = start("worker", queue[0], `${queue[1]}/1`, "--threads", "1");
    await until(() => elsewhere.output.stderr !== "");
    const running = run("--set", "first.pause=500");
    await until(() => running.output.stderr.includes("No worker is connected"));
    const { output } = await worker("--plugin", "./chain.mjs");
    await until(() => rounds().length === 1);
    const killed = spawnSync(
      "redis-cli",
      ["-p", `${port}`, "-a", PASSWORD, "client", "kill", "type", "pubsub"],
      { encoding: "utf8" },
    );
    expect([killed.stdout.trim(), (await running.ended).status]).toEqual(["1", 0]);
    expect(output.stderr).not.toContain("abandoned");
  });

  it("reports a wrong password without printing it", async () => {
    const { start, port } = await cluster();
    const { status, stderr } = await start("worker", "--queue", `redis://:${PASSWORD}x@127.0.0.1:${port}`)
      .ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("WRONGPASS")]);
    expect(stderr).not.toContain(PASSWORD);
  });
});

it.each([
  [
    "--queue=redis://:PASSWORD@127.0.0.1:PORT",
    1,
    /^error: Cannot use Redis at redis:\/\/127.0.0.1:\d+: .*ECONNREFUSED.*\n$/,
  ],
  ["--queue=redis://:PASSWORD/@127.0.0.1:PORT", 2, /Percent-encode/],
  ["--queue=redis://:PASSWORD%@127.0.0.1:PORT", 2, /--queue: .*%25/],
  ["--qeue=redis://:PASSWORD@127.0.0.1:PORT", 2, /unknown option/],
])("explains %s when nothing listens there", async (option, code, message) => {
  const typed = option.replace("PASSWORD", PASSWORD).replace("PORT", await freePort());
  const { status, stderr } = project().eprnet("run", "sweep.yaml", typed);
  expect([status, stderr]).toEqual([code, expect.stringMatching(message)]);
  expect(stderr).not.toContain(PASSWORD);
});

it("speaks TLS however the scheme is written", async () => {
  let first;
  const server = createServer((socket) =>
    socket.once("data", (bytes) => ((first = bytes[0]), socket.destroy())),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  await project().start("worker", "--queue", `REDISS://:${PASSWORD}@127.0.0.1:${server.address().port}`)
    .ended;
  expect(first, "the type of a handshake record").toBe(22);
});
