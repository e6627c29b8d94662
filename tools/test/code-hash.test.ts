import { expect, it } from "vitest";
import { codeHash } from "../code-hash.mjs";
import { workspacePackages } from "../workspace.mjs";
import { workspaceOf } from "./workspace.ts";

function hashWith({ plot = "1", scale = "1", other = "1" }) {
  const base = workspaceOf({
    "packages/foundation/page/package.json": { name: "page", dependencies: { plot: "*" } },
    "packages/stages/report/package.json": { name: "report", dependencies: { page: "*" } },
    "packages/stages/report/src/index.ts": "",
    "node_modules/plot/package.json": { name: "plot", version: plot, dependencies: { scale: "*" } },
    "node_modules/plot/node_modules/scale/package.json": { name: "scale", version: scale },
    "node_modules/other/package.json": { name: "other", version: other },
  });
  const packages = workspacePackages(base);
  return codeHash(packages[1], packages, base);
}

it("changes a stage's key with every library that reaches it, and with no other", () => {
  const changed = [{ plot: "2" }, { scale: "2" }, { other: "2" }].map(
    (versions) => hashWith(versions) !== hashWith({}),
  );
  expect(changed).toEqual([true, true, false]);
});
