import type { Model } from "@eprnet/dynamics";
import { type Content, markup, table } from "../html.ts";
import { readable } from "../page/format.ts";
import { fraction, typeset, typesetName } from "./formula.ts";

/** More lines than this are folded away. */
const OPEN_LINES = 16;

const equation = (left: Content, formula: string): Content =>
  markup`<p class="equation">${left} = ${typeset(formula)}</p>\n`;

const folded = (lines: number, title: string, content: Content): Content =>
  lines > OPEN_LINES ? markup`<details><summary>${title}</summary>${content}</details>` : content;

export function modelPart({
  variables,
  definitions,
  parameters,
  diffusion,
  noise,
  notes = [],
  calculus,
}: Model): Content {
  const equations = [
    ...variables.map(({ name, drift }) =>
      equation(fraction(markup`d${typesetName(name)}`, markup`d<i>t</i>`), drift),
    ),
    ...Object.entries(definitions).map(([name, formula]) => equation(typesetName(name), formula)),
  ];
  const entries = (diffusion ?? []).flatMap((row, i) =>
    row.flatMap((formula, j) =>
      formula.trim() === "0" ? [] : [equation(markup`<i>σ</i><sub>${i + 1},${j + 1}</sub>`, formula)],
    ),
  );
  const shaped = diffusion !== undefined || variables.some(({ scale }) => scale === "log");
  const values = Object.entries(parameters).map(
    ([name, value], at) =>
      markup`${at > 0 && ", "}<span class="figure">${typesetName(name)} = ${readable(value, 12)}</span>`,
  );
  const ranges = table(
    ["Variable", "Range", "Reflecting walls"],
    variables.map(({ name, range, walls, scale, knee }) => [
      name,
      range.map((end) => readable(end, 6)).join(" to ") +
        (scale === "log" ? `, logarithmic${knee ? ` above a knee at ${readable(knee, 6)}` : ""}` : ""),
      walls === "periodic" ? "none: an angle" : walls,
    ]),
  );
  return [
    markup`<p>The dynamics are d<i>x</i> = <i>F</i>(<i>x</i>) d<i>t</i> + √(2<i>D</i>) ${shaped && markup`<i>σ</i>(<i>x</i>) `}d<i>w</i>${shaped && ` in ${calculus ? "Stratonovich's" : "Itô's"} sense`}, with <i>D</i> = ${readable(noise, 6)} and this drift:</p>`,
    folded(equations.length, `${equations.length} equations`, equations),
    folded(entries.length, "The noise matrix", entries),
    shaped &&
      !diffusion &&
      markup`<p>The matrix <i>σ</i> is diagonal, with <i>x</i>, plus any knee, for each logarithmic variable <i>x</i> and 1 for any other.</p>`,
    values.length > 0 && markup`<p class="equation">${values}</p>`,
    folded(variables.length, "Ranges and walls", ranges),
    notes.length > 0 &&
      markup`<h3>Notes on this model</h3><ul>${notes.map((note) => markup`<li>${note}</li>`)}</ul>`,
  ];
}
