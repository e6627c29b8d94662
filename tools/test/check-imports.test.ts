import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { workspaceOf } from "./workspace.ts";

const check = (files) =>
  spawnSync(
    process.execPath,
    [fileURLToPath(new URL("../check-imports.mjs", import.meta.url)), workspaceOf(files)],
    { encoding: "utf8" },
  );

it("finds each kind of import that points the wrong way", () => {
  const imports = { "foundation/a": "d", "stages/b": "c", "stages/c": "../../b/src/index.ts", "app/d": "a" };
  const files = Object.entries(imports).flatMap(([path, target]) => [
    [`packages/${path}/package.json`, { name: path.at(-1) }],
    [`packages/${path}/src/index.ts`, `import "${target}";`],
  ]);
  expect(check(Object.fromEntries(files))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/higher layer\n.*another stage.*\n.*outside its package.*\n.*missing from/),
  });
});

it("holds each package to the libraries that it imports, in its tests too", () => {
  const { stderr } = check({
    "package.json": { dependencies: { known: "1", hidden: "1" } },
    "packages/app/a/package.json": { name: "a", dependencies: { known: "*", loose: "*", idle: "*" } },
    "packages/app/a/src/index.ts": 'import "known/deep"; import "hidden"; import "loose"; import "node:fs";',
    "packages/app/a/test/a.test.ts": 'import "known"; import "@scope/tester";',
  });
  expect(stderr.trim().split("\n")).toEqual(
    [
      /"hidden" is missing/,
      /"loose" has no version/,
      /"@scope\/tester" is missing.*devDep/,
      /"idle" is declared/,
      /tests never run/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
