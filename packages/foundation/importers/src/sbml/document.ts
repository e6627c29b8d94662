import { adviceOnXml } from "../other-formats.ts";
import { childrenAmong, fault, flag, members, numeric } from "./elements.ts";
import type { XmlElement } from "./xml.ts";

const LISTS = [
  "FunctionDefinitions",
  "UnitDefinitions",
  "CompartmentTypes",
  "SpeciesTypes",
  "Compartments",
  "Species",
  "Parameters",
  "InitialAssignments",
  "Rules",
  "Constraints",
  "Reactions",
  "Events",
].map((name) => `listOf${name}`);

/** Tools declare packages that the model then makes no use of. Ports only name its parts for other models. */
function uses(element: XmlElement, prefix: string, address: string): boolean {
  return element.children.some(
    (part) =>
      part.name !== "listOfPorts" &&
      (part.prefix === prefix ||
        [...part.attributes].some(
          ([key, value]) => value === address || (key.startsWith(`${prefix}:`) && key !== `${prefix}:strict`),
        ) ||
        uses(part, prefix, address)),
  );
}

/** A package that is not "required" leaves the mathematics alone, but flux balance has no rates to begin with. */
function refusePackages(root: XmlElement): void {
  for (const [key, address] of root.attributes) {
    const name = key.startsWith("xmlns:") && /sbml\/level3\/version\d+\/(\w+)\/version/.exec(address)?.[1];
    const prefix = key.slice("xmlns:".length);
    if (!name || (name !== "fbc" && !flag(root, `${prefix}:required`)) || !uses(root, prefix, address))
      continue;
    const hint = name === "comp" ? " Flatten the model first, as libSBML and COPASI can." : "";
    throw fault(root, `The model uses the SBML package "${name}", which is not supported.${hint}`);
  }
}

/** The <model> of an SBML file, once it is known to hold only what the importer understands. */
export function openModel(root: XmlElement): { model: XmlElement; level: number } {
  if (root.name !== "sbml")
    throw fault(root, adviceOnXml(root) ?? `This is not SBML: its root element is <${root.name}>.`);
  const level = numeric(root, "level");
  if (level !== 2 && level !== 3)
    throw fault(
      root,
      `SBML Level ${level ?? "(not stated)"} is not supported. Save the model as Level 2 or 3.`,
    );
  refusePackages(root);
  const [model] = childrenAmong(root, ["model"]);
  if (!model) throw fault(root, "The file holds no <model>.");
  childrenAmong(model, LISTS);

  const rules = members(model, "listOfRules", "assignmentRule", "rateRule", "algebraicRule");
  const algebraic = rules.find(({ name, children }) => name === "algebraicRule" && children.length > 0);
  if (algebraic) {
    const fix = "Solve it for one of its symbols, and write that as an assignment rule.";
    throw fault(algebraic, `This is an algebraic rule, which is not supported. ${fix}`);
  }
  const fast = members(model, "listOfReactions", "reaction").find((reaction) => flag(reaction, "fast"));
  if (fast) {
    const fix = 'Set fast="false" and give it a large rate.';
    throw fault(fast, `"${fast.attributes.get("id")}" is a fast reaction, which is not supported. ${fix}`);
  }
  return { model, level };
}
