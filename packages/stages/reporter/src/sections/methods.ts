import { isNetwork } from "@eprnet/potentials";
import { dataMethods } from "../data/words.ts";
import { errorText } from "../headlines.ts";
import { type Content, markup, table } from "../html.ts";
import { readable } from "../page/format.ts";
import { isFull, type Subject } from "../subject.ts";
import type { Summary } from "../summary.ts";
import { type Claim, CLAIMS } from "../trust.ts";
import { dynamicsSentences } from "./noise-words.ts";

export const REFERENCES = {
  landscape:
    "Wang J, Xu L, Wang E (2008). Potential landscape and flux framework of nonequilibrium networks: robustness, dissipation, and coherence of biochemical oscillations. PNAS 105, 12271–12276. doi:10.1073/pnas.0800579105",
  network:
    "Zhao Y, Zhang W, Li T (2023). EPR-Net: constructing non-equilibrium potential landscape via a variational force projection formulation. arXiv:2301.01946",
  string:
    "E W, Ren W, Vanden-Eijnden E (2007). Simplified and improved string method for computing the minimum energy paths in barrier-crossing events. J Chem Phys 126, 164103. doi:10.1063/1.2720838",
  action:
    "Heymann M, Vanden-Eijnden E (2008). The geometric minimum action method: a least action principle on the space of curves. Commun Pure Appl Math 61, 1052–1117. doi:10.1002/cpa.20238",
  kramers:
    "Bouchet F, Reygner J (2016). Generalisation of the Eyring–Kramers transition rate formula to irreversible diffusion processes. Ann Henri Poincaré 17, 3499–3532. arXiv:1507.02104",
};

/** A paragraph for a paper, which says only what this run did, and its references. */
export function methodsPart({ model, potential, reduced, force }: Subject, summary: Summary): Content {
  const cited: string[] = [];
  const cite = (key: keyof typeof REFERENCES): string => {
    if (!cited.includes(REFERENCES[key])) cited.push(REFERENCES[key]);
    return `[${cited.indexOf(REFERENCES[key]) + 1}]`;
  };
  const origin = ({ representation, method }: typeof potential): string => {
    const { form } = representation;
    if (isNetwork(representation))
      return `was fitted by a neural network${form === "network" ? "" : " of the variables and the drift"} (${method}) ${cite("network")}`;
    if (form === "grid")
      return "was found by solving the steady Fokker–Planck equation with exponentially fitted finite volumes";
    return `is the ${method}`;
  };
  const { attractors, transitions = [], landscape, entropyProduction, error } = summary;
  const timed = (method: string): boolean =>
    transitions.some(({ passageTime }) => passageTime?.method === method);
  const marginal = isFull(model, potential)
    ? "steady-state density"
    : `steady-state density of ${potential.variables.join(", ")}`;
  const sentences = [
    ...dataMethods(summary),
    ...dynamicsSentences(model, summary.settings),
    `The potential landscape U = −D ln p, where p is the ${marginal} ${cite("landscape")}, was computed at D = ${readable(model.noise, 6)} with eprnet ${summary.software.eprnet}.`,
    summary.logarithmic &&
      `The density is that of the natural logarithms of ${model.variables.flatMap(({ name, scale, knee }) => (!scale ? [] : knee ? `${name} + ${knee}` : name)).join(", ")}.`,
    `The potential ${origin(potential)}.`,
    reduced &&
      `The reduced potential, that of the marginal density of ${reduced.variables.join(", ")}, ${origin(reduced)}.`,
    (reduced ?? potential).extent &&
      "Beyond the samples, in the paler part of the figures, its slopes are those of Gaussians across the floor of each valley, as in the limit of weak noise.",
    force &&
      `The projected force is the conditional mean of the drift, fitted by least squares ${cite("network")}.`,
    ...Object.entries(summary.errorOverNoise ?? {}).map(
      ([which, value]) =>
        value !== undefined &&
        `The root mean square error of ${reduced ? `the ${which} potential` : "U"} over the steady state, measured on fresh samples, was ${errorText(value).replace("<", "below").replace("≥", "at least")}.`,
    ),
    error &&
      `The relative root mean square error against the ${error.reference} was ${readable(error.rRMSE, 2)}.`,
    entropyProduction &&
      `The entropy production rate is the steady-state mean of ${model.diffusion ? "‖F − D∇·a + a∇U‖² in the norm of a⁻¹, where a = σσᵀ" : "‖F + ∇U‖²"} ${cite("network")}, plus the mean residual of the stationary equation, which removes the bias from the error of U; the thermodynamic convention divides it by D.`,
    attractors &&
      "Attractors and saddles of the drift were found by integrating from scattered starts, and refined by Newton's method and by shooting.",
    landscape?.passes.length &&
      `Passes of the landscape were located by the string method ${cite("string")}.`,
    transitions.some(({ action }) => action !== undefined) &&
      `Most probable paths minimise the Freidlin–Wentzell action, by a geometric minimum action method ${cite("action")}.`,

    (timed("weighted-ensemble") || summary.probabilitySource === "weighted-ensemble") &&
      "Rates between the attractors were measured by weighted-ensemble simulation in eight independent replicas, with the noise tilted along each most probable path and the weights corrected by Girsanov's formula.",
    timed("grid") &&
      "Rates between the attractors were solved for on the same grid, from the mean times of first passage between them, and their errors are the changes from a coarser grid.",
    timed("asymptotic") &&
      `Passage times too long to simulate were estimated from the action by the Eyring–Kramers formula, with its correction for non-Gibbsian steady states ${cite("kramers")} wherever the noise is constant and the path joins a stable point to a saddle.`,
  ];
  return markup`<p>${sentences.filter(Boolean).join(" ")}</p><ol class="references">${cited.map((reference) => markup`<li>${reference}</li>`)}</ol>`;
}

export function settingsPart({ settings, software }: Pick<Summary, "settings" | "software">): Content {
  const rows = settings.map(({ id, stage, parameters }) => [
    id,
    markup`<span class="figure">${stage}</span>`,
    markup`<code>${JSON.stringify(parameters)}</code>`,
  ]);
  const versions = Object.entries(software).map((entry) => entry.join(" "));
  return markup`<details><summary>Settings and versions</summary>${table(["Step", "Stage", "Parameters"], rows)}<p class="note">${versions.join(", ")}</p></details>`;
}

export function trustPart({ trust: { checks, claims }, estimatedError, cutShort = [] }: Summary): Content {
  const verdicts = Object.entries(claims).map(([claim, { verdict, doubts }]) => [
    {
      passed: markup`<span class="pass">✓ passed</span>`,
      doubtful: markup`<span class="fail">✗ doubtful</span>`,
      unchecked: "unchecked",
    }[verdict],
    markup`${CLAIMS[claim as Claim].replace("the", "The")} <span class="soft">${doubts.length > 0 && `(${doubts.join(", ")})`}</span>`,
  ]);
  const rows = checks.map(({ code, label, value, limit, passed, landscape }) => [
    passed ? markup`<span class="pass">✓ passed</span>` : markup`<span class="fail">✗ failed</span>`,
    markup`${label}${landscape === "reduced" && !code.startsWith("data-") && ", reduced landscape"} <span class="soft">(${code})</span>`,
    markup`<span class="figure">${readable(value, 2)}</span>`,
    markup`<span class="figure">${readable(limit, 2)}</span>`,
  ]);
  return [
    table(["Verdict", "Claim"], verdicts),
    table(["Test", "What it measures", "Value", "At most"], rows),
    estimatedError !== undefined &&
      markup`<p>The grid solver estimates its own error at rRMSE ${readable(estimatedError, 2)}.</p>`,
    cutShort.map(
      ({ step, message }) =>
        markup`<p class="note">The step <code>${step}</code> was cut short. ${message}</p>`,
    ),
    rows.length === 0 &&
      markup`<p>No test against samples was run. The <code>evaluator</code> stage makes them.</p>`,
  ];
}
