import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** A new workspace holding some files. Objects are written as JSON. */
export function workspaceOf(files) {
  const base = mkdtempSync(join(tmpdir(), "eprnet-"));
  for (const layer of ["foundation", "stages", "app"])
    mkdirSync(join(base, "packages", layer), { recursive: true });
  for (const [name, content] of Object.entries({ "package.json": {}, ...files })) {
    mkdirSync(dirname(join(base, name)), { recursive: true });
    writeFileSync(join(base, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return base;
}
