import { constant, type Expression, suggest } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { listed, quoted } from "../draft.ts";
import { LIMITS } from "../limits.ts";
import { type ReadOptions, type Source, SourceBuilder } from "../source.ts";
import { type Declaration, declarationsOf } from "./declarations.ts";
import { readGlobal } from "./events.ts";
import { readFormula, type Vocabulary } from "./formula.ts";
import { statementsOf } from "./lines.ts";
import { noiseSplitter } from "./wiener.ts";

function vocabularyOf(declarations: readonly Declaration[], builder: SourceBuilder): Vocabulary {
  const names = new Map<string, string>();
  const functions = new Map<string, Declaration & { kind: "function" }>();
  for (const declaration of declarations) {
    const { kind, name, line } = declaration;
    const key = name.toLowerCase();
    if (kind === "aux" || kind === "start" || kind === "event" || kind === "clock") continue;
    const earlier = functions.get(key)?.line ?? builder.lines.get(names.get(key) ?? "");
    if (earlier !== undefined)
      throw new UnreadableFile(
        `"${name}" is already defined, on line ${earlier}; XPPAUT ignores case.`,
        line,
      );
    if (kind === "function") functions.set(key, declaration);
    else builder.declare(names.set(key, name).get(key)!, line);
  }
  const firstTime = declarations.findLast((each) => each.kind === "clock")?.value ?? 0;
  return { builder, names, functions, firstTime, surprises: new Set() };
}

/** An output may share its name with a fixed variable or a parameter. */
function addOutput(name: string, formula: Expression, line: number, { builder, names }: Vocabulary): void {
  const taken = names.get(name.toLowerCase());
  if (formula.op === "symbol" && formula.name === taken) return;
  const definition = builder.fresh(taken === undefined ? name : `${name}_aux`, line);
  builder.define(definition, formula);
  if (definition !== name) builder.columns.set(taken ?? name, quoted(definition));
}

/** Reads an XPPAUT .ode file. A name keeps the spelling of its declaration. */
export function readXpp(content: string, modelName: string, { ignoreEvents }: ReadOptions = {}): Source {
  const builder = new SourceBuilder();
  const declarations = statementsOf(content).flatMap(declarationsOf);
  const vocabulary = vocabularyOf(declarations, builder);
  const [rates, fixed] = [new Map<string, Expression>(), new Map<string, Expression>()];
  const sources: string[] = [];
  const settable = new Set(
    declarations.flatMap(({ kind, name }) => (kind === "variable" || kind === "parameter" ? name : [])),
  );
  for (const declaration of declarations) {
    const { kind, name, line } = declaration;
    if (kind === "parameter") builder.parameter(name, declaration.value);
    else if (kind === "variable") rates.set(name, readFormula(declaration, vocabulary));
    else if (kind === "fixed") fixed.set(name, readFormula(declaration, vocabulary));
    else if (kind === "aux") addOutput(name, readFormula(declaration, vocabulary), line, vocabulary);
    else if (kind === "event") {
      const label = `"${name.slice(0, 100)}"`;
      if (ignoreEvents) builder.ignoredEvents.push(label);
      else builder.events.push(readGlobal(declaration, label, vocabulary, settable));
    } else if (kind === "wiener") {
      if (sources.push(name) > LIMITS.variables)
        throw new UnreadableFile(
          `There are more wiener variables than the limit of ${LIMITS.variables}.`,
          line,
        );
      const message = `The wiener variable "${name}" has no value at a point. Define a fixed variable before its use.`;
      builder.obstacles.set(name, { message, line });
    }
  }
  if (rates.size === 0) throw new UnreadableFile("The file has no differential equation, such as x'=-x.", 1);
  for (const [name, formula] of fixed) builder.define(name, formula);

  const split = noiseSplitter(sources, fixed);
  const rows = [...rates].map(([name, rate]) => {
    const [parts, line] = [split(rate), builder.lines.get(name)!];
    if (!parts)
      throw new UnreadableFile(`The rate of "${name}" is not linear in its wiener variables.`, line);
    builder.variable(name, parts.drift);
    builder.starts.set(name, constant(0));
    return parts.row.map((entry) => builder.print(entry, line));
  });
  for (const declaration of declarations) {
    if (declaration.kind !== "start") continue;
    const name = vocabulary.names.get(declaration.name.toLowerCase()) ?? declaration.name;
    if (!rates.has(name))
      throw new UnreadableFile(
        `"${name}" is given a starting value but is no variable.${suggest(name, rates.keys())}`,
        declaration.line,
      );
    builder.starts.set(name, readFormula(declaration, vocabulary));
  }
  if (vocabulary.surprises.size > 0) {
    const message =
      `Line ${listed([...vocabulary.surprises].map(String))}: read as XPPAUT reads it, where x>a+b means (x>a)+b ` +
      "and a^b^c means (a^b)^c. Add brackets if you meant otherwise.";
    builder.warnings.push({ code: "operator-order", message });
  }
  // dx = F dt + σ dw is √(2D) σ dw with D = 1/2.
  const noise = rows.flat().some((entry) => entry !== "0") ? { noise: 0.5, diffusion: rows } : {};
  return builder.finish({ name: modelName, ignoresCase: true, ...noise });
}
