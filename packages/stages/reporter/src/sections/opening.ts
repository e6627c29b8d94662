import type { Panel } from "../figures/panel.ts";
import {
  census,
  densityText,
  errorText,
  intervalText,
  leakText,
  loadingsText,
  passageText,
  rateCaveat,
  singleWellText,
  verdictOf,
} from "../headlines.ts";
import { type Content, figureSlot, markup } from "../html.ts";
import { counted, readable, readableTo } from "../page/format.ts";
import type { Subject } from "../subject.ts";
import type { Summary } from "../summary.ts";

export const figureGrid = (panels: readonly Panel[], narrow = false): Content =>
  panels.length > 0 &&
  markup`<div class="figures${narrow && " three"}">${panels.map(({ figure, title, caption }) => figureSlot(figure.id, title, caption))}</div>`;

/** Large numbers, each with a name above and a remark below. */
function numberList(rows: ReadonlyArray<readonly [string, string, string] | undefined>): Content {
  const items = rows.map(
    (row) => row && markup`<div><dt>${row[0]}</dt><dd>${row[1]}<small>${row[2]}</small></dd></div>`,
  );
  return items.some(Boolean) && markup`<dl class="numbers">${items}</dl>`;
}

export const warningList = (warnings: Summary["warnings"]): Content =>
  markup`<div id="warnings">${warnings.map(({ code, message }) => markup`<p class="warning"><b>${code}.</b> ${message}</p>\n`)}</div>`;

export const NO_WEBGL = markup`<p id="no-webgl" class="note" hidden>The three-dimensional view needs WebGL, which this browser does not offer.</p>`;

function keyNumbers(summary: Summary): Content {
  const { attractors, transitions = [], entropyProduction: rate, estimatedError, data } = summary;
  const intervalOf = ({
    from,
    to,
  }: {
    readonly from: string;
    readonly to: string;
  }): readonly [number, number] | undefined =>
    summary.uncertainty?.barriers.find((each) => each.from === from && each.to === to)?.heightOverNoise;
  const error = summary.error ?? summary.reduced?.error;
  const { minima = [], barriers = [] } = summary.landscape ?? {};
  // Two dips along one cycle are no two states.
  const elsewhere = minima
    .filter(({ attractor }) => summary.singleWell || !attractor || attractor !== minima[0].attractor)
    .map(({ name }) => name);
  const exits = barriers.filter(({ from, to }) => from === minima[0].name && elsewhere.includes(to));
  const [barrier] = exits.sort((a, b) => a.height - b.height);
  const [escape] = transitions
    .filter(({ from, via }) => from === "A1" && via.length === 0)
    .sort(
      (a, b) =>
        (a.action ?? a.passageTime?.value ?? Infinity) - (b.action ?? b.passageTime?.value ?? Infinity),
    );
  const mode = summary.singleWell?.modes[0];
  const period = attractors?.find(({ kind }) => kind === "cycle");
  const { full, reduced } = summary.errorOverNoise ?? {};
  const measured = reduced ?? full;
  const rows: ([string, string, string] | undefined)[] = [
    data && [
      "Data",
      counted(data.frames, "frame"),
      `${counted(data.tracks, "track")}, ${counted(data.gaps, "gap")}`,
    ],
    // Beside the errors of a fit to data, those of the solution would only mislead.
    measured === undefined || data
      ? undefined
      : [
          "Measured error",
          errorText(measured),
          full !== undefined && reduced !== undefined
            ? `reduced; ${errorText(full)} in full`
            : "rms over the steady state",
        ],
    attractors && ["Attractors", String(attractors.length), census(attractors)],
    mode && [
      "Slowest relaxation",
      readable(mode.decayTime),
      `mostly ${Object.keys(mode.shares).slice(0, 2).join(" and ")}`,
    ],
    period && [`Period of ${period.name}`, readable(period.period, 4), "without noise"],
    barrier && [
      "Barrier of deepest well",
      `${readable(barrier.heightOverNoise)} D`,
      data
        ? `95%: ${intervalOf(barrier) ? intervalText(intervalOf(barrier)!) : "not known"}`
        : `ΔU = ${readable(barrier.height)}${barrier.errorOverNoise === undefined ? "" : `; error ${errorText(barrier.errorOverNoise)}`}`,
    ],
    escape?.passageTime && [
      `Mean time ${escape.from} → ${escape.to}`,
      passageText(escape.passageTime),
      escape.passageTime.method.replace("-", " "),
    ],
    rate && [
      "Entropy production rate",
      rate.standardError > 1e-6 * rate.value
        ? readableTo(rate.value, rate.standardError / 3)
        : readable(rate.value, 5),
      [`± ${readable(rate.standardError, 2)} (standard error)`, rateCaveat(summary)]
        .filter(Boolean)
        .join("; "),
    ],
    data
      ? undefined
      : error
        ? [
            `Error${summary.error ? "" : " when reduced"} (rRMSE)`,
            readable(error.rRMSE, 2),
            `against the ${error.reference}`,
          ]
        : estimatedError === undefined
          ? undefined
          : ["Error (rRMSE)", readable(estimatedError, 2), "the solver's own estimate"],
  ];
  return numberList(rows);
}

export function componentNotes(derived: Summary["derived"] = []): Content {
  const components = derived.filter(({ loadings }) => loadings);
  return (
    components.length > 0 &&
    markup`<p class="note">The axes are principal components of the variables, each in units of its spread. ${components.map(
      (component) => markup`<br><b>${component.name}</b>: ${loadingsText(component, 12)}.`,
    )}</p>\n`
  );
}

/** The name, the verdict, the few numbers that matter and the picture; then every warning. */
export function opening({ model }: Subject, summary: Summary, panels: readonly Panel[]): Content {
  const [verdict, reason] = verdictOf(summary);
  const description = model.description && `${model.description.trim().replace(/\.$/, "")}. `;
  return markup`<div class="opening">
<header><h1>${model.name}</h1><p class="soft">${description}The landscape <span class="figure"><i>U</i> = −<i>D</i> ln <i>p</i></span> at <span class="figure"><i>D</i> = ${readable(model.noise, 6)}</span>, for ${counted(model.variables.length, "variable")}. ${summary.logarithmic && densityText(summary.logarithmic)} ${summary.singleWell && markup`<b>${singleWellText(summary)}</b>`}</p></header>${summary.leak && markup`<p class="warning"><b>${leakText(summary.leak)}</b></p>`}
<p class="verdict ${summary.provisional ? "provisional" : summary.trust.verdict}"><b>${verdict}.</b> ${reason} <a class="on-screen" href="#${summary.warnings.length > 0 ? "warnings" : "trust"}">Details</a></p>
${keyNumbers(summary)}${figureGrid(panels)}</div>
${componentNotes((summary.reduced ?? summary).derived)}${summary.omissions?.map((reason) => markup`<p class="note">${reason}</p>\n`)}
${NO_WEBGL}
${warningList(summary.warnings)}`;
}
