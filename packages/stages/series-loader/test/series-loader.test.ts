import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { contractViolations, runStage } from "@eprnet/stage";
import { writeParquet } from "@eprnet/tables";
import { Float64, Table, TimestampMillisecond, Utf8, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seriesLoader } from "../src/index.ts";
import { readSeries } from "../src/read-series.ts";

function read(content, layout = {}) {
  const warnings = [];
  const series = readSeries(Buffer.from(content), layout, ({ code }) => warnings.push(code));
  const size = series.variables.length;
  const stretches = [];
  series.stretch.forEach((own, frame) => (stretches[own] ??= []).push(series.points[frame * size]));
  return { ...series, points: [...series.points], time: [...series.time], stretches, warnings };
}
function refusal(content, layout = {}) {
  try {
    read(content, layout);
  } catch ({ line, message }) {
    return `${line}: ${message}`;
  }
  return "accepted";
}

describe("layouts", () => {
  it.each([
    ["plain", "t,x,y\n0,1,5\n0.5,2,6\n1,3,7\n"],
    ["comments with numbers", "# Run 7, 2019\n# x : position, in 2 µm\n\nt,x,y\n0,1,5\n0.5,2,6\n1,3,7\n"],
    ["NumPy's header", "# made here\n# t x y\n0 1 5\n0.5 2 6\n1 3 7\n"],
    ["semicolons and decimal commas", "Time (s);x;y\r\n0;1;5\r\n0,5;2;6\r\n1;3;7\r\n"],
    ["a row of units", "time,x,y\n(s),(um),(um)\n0,1,5\n0.5,2,6\n1,3,7\n"],
    ["a pandas index", ",t,x,y\n0,0,1,5\n1,0.5,2,6\n2,1,3,7\n"],
    ["times running backwards", "t,x,y\n1,3,7\n0.5,2,6\n0,1,5\n"],
  ])("reads %s", (_, text) => {
    expect(read(text)).toMatchObject({
      variables: ["x", "y"],
      points: [1, 5, 2, 6, 3, 7],
      time: [0, 0.5, 1],
      warnings: [],
    });
  });

  it("takes an age to run against time, and says so", () => {
    const { points, time, notes } = read("Age_BP,c\n10,1\n20,2\n30,3\n");
    expect([points, time]).toEqual([
      [3, 2, 1],
      [-30, -20, -10],
    ]);
    expect(notes.join()).toMatch(/is an age/);
  });

  it("keeps the first row of a file with no header, and warns that it has no times", () => {
    expect(read("# a bead\n4,1\n2,3\n5,0\n")).toMatchObject({
      variables: ["x1", "x2"],
      points: [4, 1, 2, 3, 5, 0],
      warnings: ["no-time-step"],
    });
    expect(read("4\n2\n5\n", { timeStep: 0.25 })).toMatchObject({
      variables: ["x"],
      time: [0, 0.25, 0.5],
      warnings: [],
    });
    expect(read("0.1,4\n0.2,2\n0.3,5\n")).toMatchObject({ variables: ["x2"], time: [0.1, 0.2, 0.3] });
  });

  it("reads one track a row, padded or ragged", () => {
    const long = Array.from({ length: 20 }, (_, at) => at % 7);
    expect(read(`${long.join(" ")}\n8 9 NaN 6 5\n`).stretches).toEqual([long, [8, 9], [6, 5]]);
    expect(read("cell a,1,2,3\ncell b,4,5\n", { track: "rows" }).stretches).toEqual([
      [1, 2, 3],
      [4, 5],
    ]);
  });

  it("computes formulas of columns, and gives other names a plain form", () => {
    const { variables, points, notes } = read("t,Ca,Na (ng/g)\n0,1,4\n1,0,5\n2,1,6\n", {
      columns: ["c=-ln(Ca)", "Na (ng/g)"],
    });
    expect(variables).toEqual(["c", "Na_ng_g"]);
    expect(points.map(Math.abs)).toEqual([0, 4, 0, 6]);
    expect(notes).toContain("c stands for -log(Ca).");
  });

  it.each([
    [["2020-01-30", "2020-01-31", "2020-02-01"], [0, 1, 2], "days"],
    [["30/01/2020", "31/01/2020", "01/02/2020"], [0, 1, 2], "days"],
    [["1/30/2020", "1/31/2020", "2/1/2020"], [0, 1, 2], "days"],
    [["2020-01", "2020-02", "2020-03"], [0, 31, 60], "days"],
    [["2020-03-29T01:00+01:00", "2020-03-29T03:00+02:00", "2020-03-29 02:00Z"], [0, 1, 2], "hours"],
    [["11:59:59.5 AM", "12:00:00 PM", "12:00:00.5 PM"], [0, 0.5, 1], "seconds"],
  ])("reads the dates %s", (dates, time, unit) => {
    const series = read(`when,x\n${dates.map((date, at) => `${date},${at}\n`).join("")}`);
    expect(series).toMatchObject({ time, stretches: [[0, 1, 2]] });
    expect(series.notes.join()).toContain(`in ${unit}`);
  });

  it("reads Parquet with timestamps, names of tracks and nulls", () => {
    const table = new Table({
      when: vectorFromArray(
        [0, 1, 2, 3, 0, 1].map((hour) => 3.6e6 * hour),
        new TimestampMillisecond(),
      ),
      cell: vectorFromArray(["a", "a", "a", "a", "b", "b"], new Utf8()),
      x: vectorFromArray([1, 2, null, 4, 5, 6], new Float64()),
    });
    expect(read(writeParquet(table, ""))).toMatchObject({
      time: [0, 1, 3, 0, 1],
      stretches: [[1, 2], [4], [5, 6]],
    });
  });
});

describe("gaps", () => {
  it.each([
    ["an empty cell", "t,x,y\n0,1,1\n1,2,1\n2,9,\n3,3,1\n4,4,1\n"],
    ["NaN and NA", "x,y\n1,1\n2,1\nNaN,NA\n3,1\n4,1\n"],
    ["a blank line in a lone column", "x\n1\n2\n\n3\n4\n"],
    ["a missing row", "t,x\n0,1\n1,2\n3,3\n4,4\n"],
    ["a skipped frame", "frame,x\n0,1\n1,2\n3,3\n4,4\n"],
    ["another track", "track,x\na,1\nb,3\na,2\nb,4\n"],
  ])("never joins across %s", (_, text) =>
    expect(read(text).stretches).toEqual([
      [1, 2],
      [3, 4],
    ]),
  );

  it("starts a track where the clock is set back", () => {
    const rows = [0, 1].flatMap((run) => [0, 1, 2, 3, 4].map((time) => `${time + run / 10},${run}`));
    expect(read(`t,x\n${rows.join("\n")}`).stretches).toEqual([
      [0, 0, 0, 0, 0],
      [1, 1, 1, 1, 1],
    ]);
  });

  it("joins uneven times, but for a long pause", () => {
    const times = [0, 0.4, 1.5, 2.2, 4, 4.9, 20, 21];
    expect(read(`t,x\n${times.map((time, at) => `${time},${at}\n`).join("")}`).stretches).toEqual([
      [0, 1, 2, 3, 4, 5],
      [6, 7],
    ]);
  });

  it("joins just the successive frames of one track, in any order of rows", () => {
    const all = [0, 1, 2].flatMap((track) => Array.from({ length: 30 }, (_, frame) => 100 * track + frame));
    fc.assert(
      fc.property(fc.shuffledSubarray(all, { minLength: 75 }), (kept) => {
        const { stretches } = read(
          `track,t,x\n${kept.map((x) => `${Math.floor(x / 100)},${x % 100},${x}\n`).join("")}`,
        );
        const joined = stretches.flatMap((own) => own.slice(1).map((x, at) => [own[at], x]));
        expect(stretches.flat().length).toBe(kept.length);
        expect(joined.toSorted((a, b) => a[0] - b[0])).toEqual(
          all.filter((x) => kept.includes(x) && kept.includes(x + 1)).map((x) => [x, x + 1]),
        );
      }),
      { seed: 1, numRuns: 30 },
    );
  });
});

it.each([
  ["t,x\n0,1\n1,2\n2,oops\n", {}, /^4: Column "x" has "oops"/],
  ["t,x\n0,1\n0,2\n1,3\n1,4\n", {}, /^3: The times repeat.*--track/],
  ["track,t,x\na,0,1\na,1,2\na,1,3\n", {}, /^4: One track has two rows at the same time, this and line 3/],
  ["t,x\n0,1\n1,2\n", { timeStep: 2 }, /leave out --time-step/],
  ["t,speed\n0,1\n1,2\n", { columns: ["sped"] }, /no column "sped". Did you mean "speed"/],
  ["date,x\n01/02/2020,1\n01/03/2020,2\n", {}, /^3: .*day or the month first/],
  ["date,x\n2020-02-28,1\n2020-02-30,2\n", {}, /^3: .*"2020-02-30" where a date/],
  ["a,b,c,d,e,f,g,h,k\n1,2,3,4,5,6,7,8,9\n", {}, /at most 8 variables.*--columns/],
  ["t,x\n", {}, /no row of measurements/],
  ["t,x,y\n0,1,\n1,,2\n", {}, /No row has a value for every variable/],
])("refuses %j", (text, layout, message) => expect(refusal(text, layout)).toMatch(message));

it("keeps the contract, and names the series after its file", async () => {
  const file = join(mkdtempSync(join(tmpdir(), "eprnet-")), "beads.csv");
  writeFileSync(file, "t,x\n0,1\n1,2\n");
  expect((await runStage(seriesLoader, { file }, {})).outputs.series.name).toBe("beads");
  expect(await contractViolations(seriesLoader, { file }, {})).toEqual([]);
});
