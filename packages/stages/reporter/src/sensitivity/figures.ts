import { compilePotential } from "@eprnet/potentials";
import { heightsOf } from "@eprnet/wells";
import { maskNote, profilePanels } from "../figures/landscape.ts";
import { masked } from "../figures/mask.ts";
import { dynamicsLayers } from "../figures/overlays.ts";
import { inOwnUnits } from "../figures/own-units.ts";
import type { Panel } from "../figures/panel.ts";
import { planeOf, potentialMap } from "../figures/plane.ts";
import { workingSubject } from "../figures/working-subject.ts";
import type { BarFigure } from "../page/data.ts";
import { arrow, readable } from "../page/format.ts";
import type { Subject } from "../subject.ts";
import type { SensitivitySummary } from "./summary.ts";

const MOST_BARS = 15;

function barPanel(
  id: string,
  label: string,
  bars: BarFigure["bars"],
  title: string,
  caption: string,
): Panel[] {
  const cut = bars.length > MOST_BARS ? ` These are the strongest ${MOST_BARS} of ${bars.length}.` : "";
  const figure = {
    type: "bars",
    id,
    x: { label },
    y: { label: "parameter" },
    bars: bars.slice(0, MOST_BARS),
  } as const;
  return bars.length > 0 ? [{ figure, title, caption: caption + cut }] : [];
}

/** A ranked chart for each direct transition, the most affected first. */
export function transitionPanels({ sensitivities, transitions, noise }: SensitivitySummary): Panel[] {
  return [...new Set(sensitivities.map(arrow))].flatMap((name) => {
    const { from, to, via, actionOverNoise } = transitions.find((transition) => arrow(transition) === name)!;
    const bars = sensitivities
      .filter((each) => via.length === 0 && arrow(each) === name)
      .map(({ parameter, action }) => ({ name: parameter, value: action / noise }));
    const caption = `with an action of ${readable(actionOverNoise)} D. Raising a parameter whose bar points left makes it more frequent.`;
    return barPanel(`action-${from}-${to}`, "dS / d ln θ, in D", bars, `${name},`, caption);
  });
}

export const probabilityPanels = ({ attractors, probabilitySensitivities }: SensitivitySummary): Panel[] =>
  attractors.flatMap(({ name, probability }) =>
    barPanel(
      `probability-${name}`,
      "d ln P / d ln θ",
      probabilitySensitivities
        .filter(({ attractor }) => attractor === name)
        .map(({ parameter, logProbability }) => ({ name: parameter, value: logProbability })),
      `${name},`,
      `with a probability of ${readable(probability)}. A bar is its change, in percent, when the parameter rises by 1%.`,
    ),
  );

/** The landscape, as a key to the attractors' names and their paths. */
export function keyPanel(given: Subject): Panel {
  const subject = workingSubject(given);
  const { model, potential, analysis } = subject;
  const plane = masked(subject, potential, planeOf(model, potential, analysis));
  const id = "landscape";
  return inOwnUnits(
    given.model,
    plane.variables.length === 1
      ? profilePanels(subject, plane, id, heightsOf(potential, compilePotential(potential)))[0]
      : {
          figure: potentialMap(id, plane, dynamicsLayers(plane, analysis)),
          title: "The landscape,",
          caption: `with the attractors and the paths between them.${maskNote(plane)}`,
        },
  );
}
