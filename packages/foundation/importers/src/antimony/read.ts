import { suggest } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { listed, noted } from "../draft.ts";
import { readSbml } from "../sbml/read.ts";
import type { XmlElement } from "../sbml/xml.ts";
import type { ReadOptions, Source } from "../source.ts";
import { element, holding, identifier } from "./elements.ts";
import { readFormula } from "./formula.ts";
import { Module } from "./module.ts";
import { type Declared, StatementReader } from "./statements.ts";
import { Tokens } from "./tokens.ts";

function skipBreaks(tokens: Tokens): void {
  while (tokens.accept("\n") || tokens.accept(";"));
}

/** The names in the brackets after a model's or a function's own, if it has any. */
function argumentsOf(tokens: Tokens): string[] {
  const names: string[] = [];
  if (!tokens.accept("(")) return names;
  while (!tokens.accept(")")) {
    if (names.length > 0) tokens.expect(",");
    tokens.accept("$");
    names.push(tokens.name().text);
  }
  return names;
}

function readFunction(tokens: Tokens, declared: Declared): XmlElement {
  if (declared.functions.has(tokens.peek().text))
    tokens.fail(`The function "${tokens.peek().text}" is already defined.`);
  const { text: id, line } = tokens.name();
  const bound = argumentsOf(tokens).map((name) => element("bvar", line, [identifier(name, line)]));
  skipBreaks(tokens);
  const body = readFormula(tokens, { ...declared, mention: () => {} });
  skipBreaks(tokens);
  tokens.expect("end");
  return holding("functionDefinition", element("lambda", line, [...bound, body]), { id });
}

function readModule(tokens: Tokens, declared: Declared): Module {
  if (declared.modules.has(tokens.peek().text))
    tokens.fail(`The model "${tokens.peek().text}" is already defined.`);
  const { text, line } = tokens.name();
  const module = new Module(text, line);
  argumentsOf(tokens);
  const reader = new StatementReader(tokens, module, declared);
  for (skipBreaks(tokens); !tokens.accept("end"); skipBreaks(tokens)) {
    if (tokens.peek().type === "end")
      throw new UnreadableFile(`The model "${text}" is not closed by "end".`, line);
    reader.statement();
  }
  return module;
}

/** Reads Antimony as the SBML that it stands for. The model is the one marked *, or the statements outside any, or the last. */
export function readAntimony(content: string, name: string, options: ReadOptions = {}): Source {
  const tokens = new Tokens(content);
  const declared = {
    functions: new Map<string, XmlElement>(),
    modules: new Map<string, Module>(),
    units: new Set<string>(),
  };
  const { functions, modules } = declared;
  const outside = new Module(name, 1);
  const reader = new StatementReader(tokens, outside, declared);
  let marked: Module | undefined;
  for (skipBreaks(tokens); tokens.peek().type !== "end"; skipBreaks(tokens)) {
    const [{ text }, second, third] = [0, 1, 2].map((ahead) => tokens.peek(ahead));
    if (text === "import")
      tokens.fail("Other files are not read. Paste that file's text in place of this line.");
    if (tokens.accept("function")) {
      const definition = readFunction(tokens, declared);
      functions.set(definition.attributes.get("id")!, definition);
    } else if (
      third.type !== "text" &&
      second.text !== "." &&
      (tokens.accept("model") || tokens.accept("module"))
    ) {
      const isMain = tokens.accept("*");
      const module = readModule(tokens, declared);
      modules.set(module.name, module);
      if (isMain) marked = module;
    } else if (second.text === "is" && third.type === "text" && (modules.has(text) || functions.has(text))) {
      if (modules.has(text)) modules.get(text)!.label = third.text.slice(1, -1);
      tokens.skipStatement();
    } else reader.statement();
  }

  const { entry } = options;
  if (entry !== undefined && !modules.has(entry))
    throw new UnreadableFile(`The file has no model "${entry}".${suggest(entry, modules.keys())}`);
  const isLoose = outside.entities.size > 0 || outside.refusal !== undefined;
  if (entry === undefined && isLoose && modules.size > 0 && !outside.refusal)
    throw new UnreadableFile(
      `Statements stand outside the model, and do not change it. Move them inside, or name the model with --entry: ${listed([...modules.keys()])}.`,
      [...outside.entities.values()][0].line,
    );
  const chosen =
    entry !== undefined
      ? modules.get(entry)!
      : (marked ?? (isLoose ? outside : ([...modules.values()].at(-1) ?? outside)));
  const source = readSbml(chosen.toSbml([...functions.values()]), entry ?? name, options);
  if (modules.size < 2 || entry !== undefined) return source;
  const others = listed([...modules.keys()].filter((other) => other !== chosen.name));
  return {
    ...source,
    draft: noted(source.draft, `The model is ${chosen.name}. --entry takes another: ${others}.`),
  };
}
