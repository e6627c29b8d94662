import type { Potential } from "@eprnet/potentials";
import { failedTests } from "@eprnet/stage";
import { bandPanels, fitPanels, withHistogram } from "../data/figures.ts";
import type { Subject } from "../subject.ts";
import { errorPanel, lossPanel } from "./evidence.ts";
import { landscapePanels, surfacePanel } from "./landscape.ts";
import { inOwnUnits } from "./own-units.ts";
import type { Panel } from "./panel.ts";
import { slicePanels } from "./slices.ts";
import { orderPanels, profilePanel } from "./transitions.ts";
import { workingSubject } from "./working-subject.ts";

/** The figures of a report, by the part of the page that holds them. */
export type Panels = Readonly<
  Record<
    "opening" | "data" | "band" | "others" | "barriers" | "transitions" | "flux" | "evidence",
    readonly Panel[]
  >
>;

function workingPanels(subject: Subject): Panels {
  const { model, potential, reduced, analysis, score, reducedScore } = subject;
  const isFlat = (shown: Potential | undefined): shown is Potential =>
    shown !== undefined && shown.variables.length <= 2;
  // The picture is the reduced landscape if there is one. Beside it, a full potential that failed its tests is not drawn.
  const isDrawn = !isFlat(reduced) || failedTests(score).length === 0;
  const views = [
    ...(isFlat(reduced) ? [landscapePanels(subject, reduced, "reduced-landscape")] : []),
    ...(isFlat(potential) && isDrawn ? [landscapePanels(subject, potential, "landscape")] : []),
  ];
  const solid = [potential, reduced].find((shown) => shown && shown.variables.length > 2);

  const slices = solid && isDrawn ? slicePanels(subject, solid) : [];
  const profiles = analysis
    ? profilePanel(
        analysis,
        reduced ?? potential,
        reduced ? "reduced-profile" : "profile",
        "Between the wells.",
      )
    : [];
  // The heights along a thread say what its surface cannot.
  const leading = views[0]?.isOpened ? profiles[0] : undefined;
  const opening = views[0]?.opening.toSpliced(0, 0, ...(leading ? [leading] : [])) ?? [
    surfacePanel(slices[0].figure.id, "A slice of the landscape."),
    slices[0],
  ];
  const measured = views[0] && withHistogram(subject, isFlat(reduced) ? reduced : potential, views[0]);
  return {
    opening: measured?.opening ?? opening,
    data: fitPanels(subject),
    band: [...(views[0] ? bandPanels(subject, views[0].plane) : []), ...(measured?.displaced ?? [])],
    others: [
      ...views.slice(1).flatMap(({ opening }) => opening.filter(({ figure }) => figure.type !== "surface")),
      ...slices.slice(views.length > 0 ? 0 : 1),
    ],
    barriers: profiles.filter((panel) => panel !== leading),
    transitions: analysis ? orderPanels(analysis) : [],
    flux: views.flatMap(({ flux }) => flux),
    evidence: [
      ...errorPanel("error", model.noise, score),
      ...errorPanel("reduced-error", model.noise, reducedScore),
      ...lossPanel("losses", "Training.", potential),
      ...lossPanel("reduced-losses", "Training the reduced landscape.", reduced),
    ],
  };
}

export function panelsOf(subject: Subject): Panels {
  const groups = Object.entries(workingPanels(workingSubject(subject)));
  return Object.fromEntries(
    groups.map(([part, panels]) => [part, panels.map((panel) => inOwnUnits(subject.model, panel))]),
  ) as Record<keyof Panels, Panel[]>;
}
