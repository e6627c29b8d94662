import script from "embed:page:./page/main.ts";
import { type Content, figureSlot, markup, renderPage, section } from "../html.ts";
import { cellList, crossTable, mainTable } from "./html-tables.ts";
import type { ComparisonData, Gallery } from "./page/data.ts";
import { groupBy, nameOf, pick } from "./rows.ts";
import type { ComparisonSummary } from "./summary.ts";

const MOST_NAMED = 6;

const style = markup`<style>figure[id^="landscapes"], figure[id^="errors"] { max-width: none; } section > figure { margin-top: 1rem; }</style>`;

const notice = (id: string, lead: Content, items: readonly Content[]): Content =>
  items.length > 0 &&
  markup`<div class="warning" id="${id}"><p>${lead}</p><ul>${items.map((item) => markup`<li>${item}</li>`)}</ul></div>`;

function failures({ cells }: ComparisonSummary): Content {
  const failed = cells.filter(({ failure }) => failure !== undefined);
  return notice(
    "failures",
    `${failed.length} of ${cells.length} cells failed. The means leave them out.`,
    failed.map(({ labels, failure }) => markup`<b>${nameOf(labels)}</b>: ${failure}`),
  );
}

/** One line for each kind of warning; the cells give them in full. */
function doubts({ warnings, axes, table }: ComparisonSummary): Content {
  const items = groupBy(warnings, ({ code }) => ({ code })).map((own) => {
    const places = new Set(own.map(({ labels }) => nameOf(pick(labels, [...axes.systems, ...axes.methods]))));
    const where =
      places.size > MOST_NAMED ? `${places.size} of the ${table.length} rows` : [...places].join("; ");
    return markup`<b>${own[0].code}</b>: ${where || "the only row"}`;
  });
  return notice(
    "warnings",
    markup`Some results come with warnings, which <a href="#cells">each cell</a> gives in full.`,
    items,
  );
}

function gallery({ title, panels, ceiling, learning }: Gallery, index: number, repeated: boolean): Content {
  return section(
    `system-${index}`,
    title || "Landscapes",
    panels.length > 0 &&
      figureSlot(
        `landscapes-${index}`,
        "Landscapes on one scale.",
        `Regions above ${ceiling} D, or where a potential was not fitted, are left blank.${repeated ? " Each is the first repeat that finished." : ""}`,
      ),
    panels.some(({ error }) => error) &&
      figureSlot(
        `errors-${index}`,
        "U minus the reference, on one scale.",
        `The scores cover all points where the reference is at most ${ceiling} D, fitted or not.`,
      ),
    learning.length > 0 &&
      figureSlot(
        `learning-${index}`,
        "Error against training time.",
        "One line for each run, with a dot at its result. Sampling is not counted, and earlier times are shares of the run's work.",
      ),
  );
}

export function renderComparison(summary: ComparisonSummary, data: ComparisonData): string {
  const { axes, cells, table, software } = summary;
  const models = [...new Set(cells.flatMap(({ model }) => model ?? []))].join(", ");
  const swept = axes.methods.length === 0 && axes.systems.length > 0;
  const title = `${swept ? `Sweep of ${axes.systems.join(" and ")}` : "Comparison"}${models && `: ${models}`}`;
  const repeated = table.length < cells.length;
  const notes = [
    repeated && `Figures are the mean ± the standard deviation over ${axes.repeats.join(" and ")}. `,
    table.some(({ best }) => best.length > 0) &&
      "★ marks the least mean for a system, among the methods with no failed run. ",
    table.some(({ rRMSE }) => rRMSE) &&
      "rRMSE and rMAE are the relative errors of U = −D ln p against the reference. ",
    table.some(({ entropyProduction }) => entropyProduction) &&
      markup`e<sub>p</sub> is the entropy production rate that a potential implies; an error in the potential raises it. `,
    "Times are wall seconds from when each step was computed, so they depend on what else was running.",
  ];
  const sweeps = data.sweeps.map(({ axis }, index) =>
    figureSlot(
      `sweep-${index}`,
      `The entropy production rate against ${axis}.`,
      `Bars are ${repeated ? "the standard deviation over the repeats" : "one standard error of sampling"}.`,
    ),
  );
  const versions = Object.entries(software).map((entry) => entry.join(" "));
  const body = [
    style,
    markup`<div class="opening" id="comparison"><h1>${title}</h1>${failures(summary)}${mainTable(summary)}
<p class="note">${notes}</p>${doubts(summary)}</div>`,
    crossTable(summary),
    section("sweeps", "Entropy production", sweeps),
    data.galleries.map((each, index) => gallery(each, index, repeated)),
    section(
      "cells",
      "Cells and settings",
      cellList(summary),
      markup`<p class="note">${versions.join(", ")}</p>`,
    ),
  ];
  return renderPage(title, body, data, script);
}
