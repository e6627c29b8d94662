import { printModelFile } from "@eprnet/importers";
import type { Report, StepRecord } from "@eprnet/stage";
import { withFailures } from "@eprnet/stage";
import { oneAccount } from "./account.ts";
import { dataPart, intervalsPart } from "./data/sections.ts";
import { withinData } from "./data/within-data.ts";
import { type Panels, panelsOf } from "./figures/all.ts";
import { filesOf } from "./files.ts";
import { headlinesOf, wellCount } from "./headlines.ts";
import { type Content, markup, section } from "./html.ts";
import { fluxPart, statesPart, topographyPart, transitionsPart } from "./sections/findings.ts";
import { methodsPart, settingsPart, trustPart } from "./sections/methods.ts";
import { modelPart } from "./sections/model.ts";
import { figureGrid, opening } from "./sections/opening.ts";
import { singleWellPart } from "./sections/single-well.ts";
import type { Subject } from "./subject.ts";
import { summarise, type Summary } from "./summary.ts";
import { analysisTables } from "./tables.ts";

function bodyOf(subject: Subject, summary: Summary, panels: Panels): Content {
  const { model, analysis } = subject;
  const shape = analysis?.findings.landscape;
  return [
    opening(subject, { ...summary, landscape: shape }, panels.opening),
    section("fit", "The data and the fit", dataPart(summary), figureGrid(panels.data, true)),
    section("intervals", "Uncertainty from the data", intervalsPart(summary), figureGrid(panels.band)),
    section(
      "well",
      "A single well",
      summary.singleWell && wellCount(summary) <= 1 && singleWellPart(summary.singleWell),
    ),
    section("states", "States", analysis && statesPart(subject, analysis)),
    section(
      "barriers",
      "Wells and barriers",
      shape && [
        markup`<p class="note">A well or a pass bears the name of the fixed point that it stands for. At finite noise it lies a little way off.</p>`,
        topographyPart(subject, shape),
      ],
      figureGrid(panels.barriers),
    ),
    section(
      "transitions",
      "Transitions",
      analysis && transitionsPart(analysis, subject.uncertainty),
      figureGrid(panels.transitions),
    ),
    section("currents", "Forces and flux", figureGrid(panels.flux), analysis && fluxPart(subject, analysis)),
    section("views", "Other views", figureGrid(panels.others, panels.others.length > 2)),
    section("trust", "How far to trust it", trustPart(summary), figureGrid(panels.evidence)),
    section("model", "The model", modelPart(model)),
    section(
      "methods",
      "Methods",
      !summary.provisional && methodsPart(subject, summary),
      settingsPart(summary),
    ),
  ];
}

export function reportOn(given: Subject, upstream: readonly StepRecord[]): Report {
  const subject = withinData(given);
  const { potential, reduced, analysis } = subject;
  const summary = summarise(subject, upstream);
  // Intervals from data go by the analysis's own names.
  const told = subject.uncertainty ? subject : { ...subject, analysis: oneAccount(subject) };
  const panels = panelsOf(told);
  const files = filesOf({
    title: `${summary.model}: ${summary.provisional ? "provisional" : "potential"} landscape`,
    body: bodyOf(told, summary, panels),
    panels: Object.values(panels).flat(),
    summary,
    tables: analysis && analysisTables(analysis),
    texts: subject.inference && { "model.yaml": printModelFile(subject.model) },
    potentials: {
      potential: withFailures(potential, subject.score),
      reduced: reduced && withFailures(reduced, subject.reducedScore),
    },
  });
  return { headlines: headlinesOf(summary), files };
}
