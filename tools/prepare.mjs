// Adds to dist/ what only an installed package needs: the library's declarations and the JSON Schemas.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";
import { readJson, root, workspacePackages } from "./workspace.mjs";

const dist = join(root, "dist");
const packages = join(root, "packages");
const { options } = ts.convertCompilerOptionsFromJson(
  {
    ...readJson(join(root, "tsconfig.base.json")).compilerOptions,
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
  },
  root,
);
const entry = join(packages, "app/library/src/index.ts");
// Reached through node_modules, a workspace package would count as a library and get no declarations.
options.paths = Object.fromEntries(
  workspacePackages().flatMap(({ name, directory }) => [
    [name, [join(directory, "src/index.ts")]],
    [`${name}/*`, [join(directory, "src/*.ts")]],
  ]),
);
const program = ts.createProgram([entry, join(root, "tools/embed.d.ts")], options);

function declarationOf(file) {
  let text;
  const { diagnostics } = program.emit(program.getSourceFile(file), (_name, emitted) => (text = emitted));
  if (diagnostics.length > 0)
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return text;
}

// The workspace packages are not installed, so each import of one becomes a relative path.
const reached = new Set([entry]);
for (const file of reached) {
  const text = declarationOf(file).replace(
    /(?<=from |import\()"((?:\.|@eprnet\/)[^"]*)"/g,
    (_match, specifier) => {
      const target = resolve(
        ts.resolveModuleName(specifier, file, options, ts.sys).resolvedModule.resolvedFileName,
      );
      reached.add(target);
      return `"./${relative(dirname(file), target).replaceAll(sep, "/").replace(/\.ts$/, ".js")}"`;
    },
  );
  const path = join(dist, "types", relative(packages, file)).replace(/\.ts$/, ".d.ts");
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

// One file with only what the library exposes, since TensorFlow.js's own declarations clash with the DOM's.
const input = join(dist, "types/app/library/src/index.d.ts");
const external = (id) => !id.startsWith(".") && !isAbsolute(id);
const bundle = await rollup({ input, external, plugins: [dts()], treeshake: { moduleSideEffects: false } });
await bundle.write({ file: join(dist, "index.d.ts"), hoistTransitiveImports: false });
rmSync(join(dist, "types"), { recursive: true });

for (const kind of ["workflow", "model"]) {
  const schema = execFileSync(process.execPath, [join(dist, "eprnet.js"), "schema", kind], {
    maxBuffer: 1 << 26,
  });
  writeFileSync(join(dist, `${kind}.schema.json`), schema);
}
