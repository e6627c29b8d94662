import type { Analysis, Attractor, Position, Topography, Transition } from "@eprnet/stage/kinds/analysis";
import type { Intervals } from "@eprnet/stage/kinds/inference";
import { errorText, intervalText, passageText, probabilityIntervalText } from "../headlines.ts";
import { type Content, markup, table } from "../html.ts";
import { readable, readableTo } from "../page/format.ts";
import { isFull, type Subject } from "../subject.ts";

const SHOWN_VARIABLES = 4;
const SHOWN_ROWS = 24;

const SOURCES: Readonly<Record<Analysis["findings"]["probabilitySource"], string>> = {
  samples: "A basin's probability is the share of the samples that flow to its attractor.",
  grid: "The probabilities balance the rates between the attractors, which were solved for on the grid.",
  "weighted-ensemble":
    "The probabilities balance the rates between the attractors, which a weighted ensemble measured.",
  actions:
    "The probabilities balance the rates between the attractors. Those that could not be measured are the limit of weak noise, so no interval is given, and a small probability is right only in its order of magnitude.",
  none: "Trajectories did not move between the attractors, and no other route gave their probabilities.",
};

const whole = (text: string): Content => markup`<span class="figure">${text}</span>`;

const limited = (heads: readonly Content[], rows: ReadonlyArray<readonly Content[]>): Content => [
  table(heads, rows.slice(0, SHOWN_ROWS)),
  rows.length > SHOWN_ROWS &&
    markup`<p class="note">${rows.length - SHOWN_ROWS} more are in summary.json.</p>`,
];

/** A coordinate to four digits, where rounding noise beside the variable's range reads as 0. */
function coordinate({ model }: Subject, position: Position, name: string): Content {
  const variable = model.variables.find((each) => each.name === name);
  const width = variable && variable.scale !== "log" ? variable.range[1] - variable.range[0] : 0;
  return whole(Math.abs(position[name]) < 1e-9 * width ? "0" : readable(position[name], 4));
}

/** All of a few variables; of many, those that the figures show or that lead their components. */
function columnsFor({ potential, reduced }: Subject, variables: readonly string[]): readonly string[] {
  if (variables.length <= SHOWN_VARIABLES) return variables;
  const { variables: shown, derived = [] } = reduced ?? potential;
  const leading = derived.flatMap(({ loadings = {} }) =>
    Object.keys(loadings)
      .sort((a, b) => Math.abs(loadings[b]) - Math.abs(loadings[a]))
      .slice(0, 2),
  );
  return [...new Set([...shown, ...leading])]
    .filter((name) => variables.includes(name))
    .slice(0, SHOWN_VARIABLES);
}

const inNoise = (value: number | null, noise: number): string =>
  readableTo(value === null ? null : value / noise, 0.01);

function multipliersNote({ name, floquetMultipliers }: Attractor): Content {
  if (!floquetMultipliers) return undefined;
  const texts = floquetMultipliers
    .filter(({ real, imaginary }) => imaginary > 0 || (imaginary === 0 && real !== 0))
    .map(
      ({ real, imaginary }) =>
        readable(real, real > 0.99 ? 6 : 3) + (imaginary > 0 ? ` ± ${readable(imaginary)}i` : ""),
    );
  const rest = floquetMultipliers.some(({ real, imaginary }) => real === 0 && imaginary === 0);
  const list =
    texts.length === 0 ? "all below 0.0001" : texts.join(", ") + (rest ? ", and the rest below 0.0001" : "");
  return markup`<p class="note">Floquet multipliers of ${name}, the factors by which one turn shrinks a disturbance: ${list}.</p>`;
}

export function statesPart(subject: Subject, { variables, noise, findings }: Analysis): Content {
  const { attractors, saddles, probabilitySource, samplesMixed } = findings;
  const shown = columnsFor(subject, variables);
  const place = (position: Position): Content[] => shown.map((name) => coordinate(subject, position, name));
  const height = isFull(subject.model, subject.reduced ?? subject.potential)
    ? "U\u00a0/\u00a0D"
    : "Reduced U\u00a0/\u00a0D";
  const source = attractors.length === 1 ? "" : SOURCES[probabilitySource];
  const hasIntervals = attractors.some(({ probabilityInterval }) => probabilityInterval);
  // The shares of samples that have not mixed only repeat where they started.
  const hasShares = samplesMixed === true && probabilitySource !== "samples";
  const extended = attractors.some(({ kind }) => kind !== "point")
    ? " An extended attractor is placed at its lowest point."
    : "";
  const listed = [...attractors, ...saddles.filter(({ connects }) => connects?.length === 2)].slice(0, 10);
  return [
    limited(
      [
        "Attractor",
        "Kind",
        ...shown,
        height,
        "Probability",
        hasIntervals && "95% interval",
        hasShares && "Share of samples",
        "Time scale",
      ].filter(Boolean),
      attractors.map(
        ({
          name,
          kind,
          nature,
          position,
          potential,
          probability,
          probabilityInterval: interval,
          sampleShare,
          period,
          relaxationTime,
        }) => [
          name,
          nature ?? kind,
          ...place(position),
          inNoise(potential, noise),
          whole(readable(probability)),
          ...(hasIntervals ? [whole(interval ? probabilityIntervalText(probability, interval) : "–")] : []),
          ...(hasShares
            ? [whole(`${readable(sampleShare.value)} ± ${readable(sampleShare.standardError, 1)}`)]
            : []),
          whole(
            period
              ? `period ${readable(period, 4)}`
              : relaxationTime
                ? `relaxes in ${readable(relaxationTime)}`
                : "–",
          ),
        ],
      ),
    ),
    attractors.length > 0
      ? markup`<p class="note">These belong to the drift without noise. ${source}${extended}</p>`
      : markup`<p>No attractor was found.</p>`,
    attractors.map(multipliersNote),
    limited(
      ["Unstable point", "Index", ...shown, height, "Flows to"],
      saddles.map(({ name, index, position, potential, connects }) => [
        name,
        index,
        ...place(position),
        inNoise(potential, noise),
        connects?.join(", ") || "–",
      ]),
    ),
    saddles.length > 0 &&
      markup`<p class="note">The index counts unstable directions. A dash for U marks a point where the potential was not determined.</p>`,
    shown.length < variables.length &&
      markup`<details><summary>All ${variables.length} variables</summary>${table(
        ["Variable", ...listed.map(({ name }) => name)],
        variables.map((name) => [name, ...listed.map(({ position }) => coordinate(subject, position, name))]),
      )}</details>`,
  ];
}

export function topographyPart(
  subject: Subject,
  { variables, minima, passes, barriers }: Topography,
): Content {
  const shown = columnsFor(subject, variables);
  const { noise } = subject.model;
  const place = (position: Position): Content[] => shown.map((name) => coordinate(subject, position, name));
  const owners = minima.flatMap(({ attractor }) => attractor ?? []);
  const isReduced = subject.model.variables.some(({ name }) => !variables.includes(name));
  return [
    isReduced && markup`<h3>Reduced to ${variables.join(", ")}</h3>`,
    limited(
      ["Place", ...shown, "U", "U\u00a0/\u00a0D", "Kind"],
      [
        ...minima.map((minimum) => ({
          ...minimum,
          role: `minimum${minimum.attractor && minimum.attractor !== minimum.name ? `, ${minimum.attractor}` : ""}`,
        })),
        ...passes.map((pass) => ({
          ...pass,
          role: `pass, ${pass.between.join("–")}${pass.extrapolated ? ", extrapolated" : ""}`,
        })),
      ].map(({ name, position, potential, role }) => [
        name,
        ...place(position),
        whole(readableTo(potential, noise / 100)),
        inNoise(potential, noise),
        whole(role),
      ]),
    ),
    new Set(owners).size < owners.length &&
      markup`<p class="note">Minima that share an attractor are places where the system lingers, such as the slow parts of a cycle. They are not separate states.</p>`,
    limited(
      ["Barrier", "Over", "ΔU", "ΔU\u00a0/\u00a0D", "Error"],
      barriers.map(({ from, to, pass, height, errorOverNoise }) => [
        `${from} → ${to}`,
        pass,
        whole(readableTo(height, noise / 100)),
        inNoise(height, noise),
        whole(errorOverNoise === undefined ? "not measured" : errorText(errorOverNoise)),
      ]),
    ),
  ];
}

function transitionRow(
  { from, to, action, actionOverNoise, converged, saddle, via, order, passageTime: time }: Transition,
  fromData: Intervals | undefined,
): Content[] {
  const movers = order
    .slice(0, 5)
    .map(({ variable, change }) => `${variable}\u00a0${change > 0 ? "↑" : "↓"}`);
  const detail = fromData
    ? fromData.passageTimes.some((each) => each.from === from && each.to === to)
      ? intervalText(time!.interval!)
      : "not known"
    : time && time.method !== "asymptotic"
      ? `${intervalText(time.interval)}, ${time.method.replace("-", " ")}`
      : "not measured; asymptotic";
  return [
    `${from} → ${to}`,
    whole(via.length > 0 ? `through ${via.join(", ")}` : saddle ? `over ${saddle}` : "direct"),
    whole(`${readable(action, 4)}${converged ? "" : " (not converged)"}`),
    readable(actionOverNoise),
    time ? whole(passageText(time)) : "–",
    time && markup`<span class="soft figure">${detail}</span>`,
    converged ? whole(movers.join(", ") + (order.length > movers.length ? ", …" : "")) : "–",
  ];
}

export function transitionsPart(
  { findings: { transitions } }: Analysis,
  fromData: Intervals | undefined,
): Content {
  const heads = [
    "Transition",
    "Route",
    "Action S",
    "S / D",
    "Mean passage time",
    "95% interval",
    "Order of change",
  ];
  const rows = transitions.map((transition) => transitionRow(transition, fromData));
  if (transitions.some(({ action }) => action === undefined)) {
    const kept = (_: Content, column: number): boolean => [0, 4, 5].includes(column);
    return table(
      heads.filter(kept),
      rows.map((row) => row.filter(kept)),
    );
  }
  const rough = transitions.some(({ passageTime }) => passageTime?.method === "asymptotic");
  return (
    transitions.length > 0 && [
      table(heads, rows),
      markup`<p class="note">The most probable path is the one of least action S = ¼∫‖ẋ − F‖² dt. As the noise falls, the passage time grows as exp(S/D).${
        rough && " A time marked ~ is the limit of weak noise, and gives only the order of magnitude."
      }</p>`,
    ]
  );
}

export function fluxPart(
  subject: Subject,
  { findings: { limitSets = [], entropyProductionShares } }: Analysis,
): Content {
  const names = subject.force?.variables ?? Object.keys(limitSets[0]?.position ?? {});
  const shares = Object.entries(entropyProductionShares ?? {}).sort((a, b) => b[1] - a[1]);
  const leading = shares.slice(0, 8).map(([name, share]) => `${name} ${readable(100 * share, 2)}%`);
  return [
    shares.length > 1 &&
      markup`<p>Shares of the entropy production, by the variable along which the flux runs: ${leading.join(", ")}${shares.length > 8 ? ", …" : "."}</p>`,
    limited(
      ["Limit set of the projected force", "Kind", ...names, "Period"],
      limitSets.map(({ name, kind, stability, position, period }) => [
        name,
        stability === "saddle" ? stability : `${stability} ${kind}`,
        ...names.map((variable) => coordinate(subject, position, variable)),
        readable(period, 4),
      ]),
    ),
  ];
}
