import { constant, type Expression, suggest } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { listed, quoted } from "../draft.ts";
import { LIMITS } from "../limits.ts";
import { type ReadOptions, type Source, SourceBuilder } from "../source.ts";
import { declarationsOf } from "./declarations.ts";
import { doubtsAbout, leadingNumber } from "./doubts.ts";
import { readGlobal } from "./events.ts";
import { readFormula } from "./formula.ts";
import { statementsOf } from "./lines.ts";
import { type Vocabulary, vocabularyOf } from "./vocabulary.ts";
import { noiseSplitter } from "./wiener.ts";

/** An output may share its name with a fixed variable or a parameter. */
function addOutput(name: string, formula: Expression, line: number, { builder, names }: Vocabulary): void {
  const taken = names.get(name.toLowerCase());
  if (formula.op === "symbol" && formula.name === taken) return;
  const definition = builder.fresh(taken === undefined ? name : `${name}_aux`, line);
  builder.define(definition, formula);
  if (definition !== name) builder.columns.set(taken ?? name, quoted(definition));
}

/** Reads an XPPAUT .ode file. A name keeps the spelling of its declaration. */
export function readXpp(
  content: string,
  modelName: string,
  { ignoreEvents, parameters = {} }: ReadOptions = {},
): Source {
  const builder = new SourceBuilder();
  const declarations = statementsOf(content).flatMap(declarationsOf);
  const vocabulary = vocabularyOf(declarations, builder, parameters);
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
    builder.starts.set(name, constant(leadingNumber(declaration.formula).value));
  }
  builder.warnings.push(...doubtsAbout(declarations, fixed, vocabulary));
  if (vocabulary.counters.size > 0)
    builder.notes.push(
      `Sums are written out as the file is read, so in a converted file these no longer change their terms: ${listed([...vocabulary.counters])}.`,
    );
  // dx = F dt + σ dw is √(2D) σ dw with D = 1/2.
  const noise = rows.flat().some((entry) => entry !== "0") ? { noise: 0.5, diffusion: rows } : {};
  return builder.finish({ name: modelName, ignoresCase: true, ...noise });
}
