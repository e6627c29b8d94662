import { quantile } from "@eprnet/kernels";
import { compileForce, compilePotential, coverageOf, covered, type Potential } from "@eprnet/potentials";
import { pointColumns } from "@eprnet/tables";
import { heightsOf } from "@eprnet/wells";
import type { LineFigure } from "../page/data.ts";
import { isFull, sameNames, type Subject } from "../subject.ts";
import { arrowLayer, fluxLayer, forcesOn, forceTables } from "./forces.ts";
import { masked } from "./mask.ts";
import { openedMap } from "./opened.ts";
import {
  dynamicsLayers,
  fixedPlaces,
  landmarkLayer,
  landmarkPlaces,
  limitSetLayer,
  sampleLayer,
} from "./overlays.ts";
import { brief, ON_WHITE, type Panel } from "./panel.ts";
import { coordinates, mapOf, type Plane, planeOf, potentialMap } from "./plane.ts";
import { streamlines } from "./streamlines.ts";
import { withWalls } from "./walls.ts";

/** The figures of a potential over one or two variables. */
export interface LandscapePanels {
  readonly plane: Plane;
  readonly opening: readonly Panel[];
  /** Whether its valley is a thread in the variables themselves, and so is drawn about its floor. */
  readonly isOpened?: boolean;
  readonly flux: readonly Panel[];
}

const OPENED =
  " The valley is a thread in the variables themselves, so one axis is the offset from its floor. That leaves U as it is.";

export function maskNote(plane: Plane): string {
  const { ceiling, floors, unsampled } = plane;
  const values = withWalls(plane.values, plane.side, ceiling);
  const uneven = floors
    ? " The scale is stretched near the height of each well, so that shallow ones show."
    : "";
  const blank = values.some((value) => value > ceiling) ? " White areas lie above the scale." : "";
  const hatched = " Hatched areas are masked: the potential was not determined there, or is over 1 D off.";
  const pale = unsampled
    ? " Paler areas lie beyond the samples, where the limit of weak noise continues the walls."
    : "";
  return uneven + pale + blank + (values.some(Number.isNaN) ? hatched : "");
}

export const surfacePanel = (map: string, title = "The landscape."): Panel => ({
  figure: { type: "surface", id: `${map}-surface`, map },
  title,
  caption:
    "Lower states are more probable: a rise of one D makes a state e times rarer. On a screen, drag to turn it.",
});

const curveOf = ({ points }: Plane, values: Float64Array): LineFigure["lines"][number]["points"] =>
  Array.from(values, (value, at) => [points[at], brief(value)]);

function forcePanels({ force, analysis }: Subject, potential: Potential, plane: Plane): Panel[] {
  if (!force || !sameNames(force.variables, plane.variables)) return [];
  const size = plane.variables.length;
  // The force is a mean over samples, so it is drawn only near them.
  const near = covered(
    { ...potential, coverage: potential.samples && coverageOf(potential.samples, size) },
    plane.points,
  );
  const field = compileForce(force)(plane.points).map((value, at) => {
    const node = Math.floor(at / size);
    return near[node] && plane.values[node] <= plane.ceiling ? value : NaN;
  });
  const labels = plane.variables.map((name) => `force ${name}`);
  const tables = {
    "projected-force": [...pointColumns(plane.variables, plane.points), ...pointColumns(labels, field)],
  };
  const meaning = "the mean drift of the shown variables, given their values";
  if (size === 1) {
    const lines = [{ name: "", colour: ON_WHITE[1], points: curveOf(plane, field) }];
    const x = { label: plane.variables[0], domain: plane.box[0] };
    const figure = {
      type: "lines",
      id: "projected-force",
      x,
      y: { label: "projected force" },
      lines,
    } as const;
    return [{ figure, title: "The projected force:", caption: `${meaning}.`, tables }];
  }
  const lines = streamlines(plane, field).map((points) => ({
    name: "projected force",
    colour: "#ffffff",
    points,
  }));
  const layers = [
    { label: "Streamlines", shown: true, style: "stream", lines } as const,
    limitSetLayer(plane, analysis),
  ];
  const caption = `Streamlines of ${meaning}, over the reduced potential. Its limit sets need not be those of the full drift.`;
  return [
    {
      figure: potentialMap("projected-force", plane, layers),
      title: "The projected force.",
      caption,
      tables,
    },
  ];
}

export function profilePanels(
  { analysis }: Subject,
  plane: Plane,
  id: string,
  heights: (points: Float64Array) => Float64Array,
): Panel[] {
  const { variables, values, noise, box, ceiling } = plane;
  const fixed = analysis ? fixedPlaces(analysis) : [];
  const places =
    analysis?.variables[0] === variables[0] && analysis.variables.length === 1
      ? fixed
      : analysis
        ? landmarkPlaces(analysis, variables)
        : [];
  const at = coordinates(variables, places);
  const marks = Array.from(heights(at), (height, row) => ({
    ...places[row],
    at: [at[row], height / noise] as const,
  }))
    .filter((mark) => mark.at[1] <= ceiling / noise)
    .map(({ name, symbol, at: point }) => ({ name, symbol, at: point }));
  const x = { label: variables[0], domain: box[0] };
  const weights = values.map((value) => Math.exp(-value / noise));
  const mass =
    (weights.reduce((sum, weight) => sum + (weight || 0), 0) * (box[0][1] - box[0][0])) / (values.length - 1);
  const line = (heightsAlong: Float64Array): LineFigure["lines"] => [
    { name: "", colour: ON_WHITE[0], points: curveOf(plane, heightsAlong) },
  ];
  return [
    {
      figure: {
        type: "lines",
        id,
        x,
        y: { label: "U / D", domain: [0, ceiling / noise] },
        lines: line(values.map((value) => value / noise)),
        marks,
      },
      title: "The landscape.",
      caption:
        "Lower states are more probable: a rise of one D makes a state e times rarer. The curve stops where the potential was not determined.",
    },
    {
      figure: {
        type: "lines",
        id: `${id}-density`,
        x,
        y: { label: "probability density" },
        lines: line(weights.map((weight) => weight / mass)),
      },
      title: "The steady state,",
      caption: "which is proportional to exp(−U/D).",
    },
  ];
}

/** `id` names the map and its table. */
export function landscapePanels(subject: Subject, potential: Potential, id: string): LandscapePanels {
  const { model, analysis } = subject;
  const evaluate = compilePotential(potential);
  const plane = masked(subject, potential, planeOf(model, potential, analysis, evaluate));
  const { variables, points, values, unsampled } = plane;
  const tables = {
    [id]: [
      ...pointColumns(variables, points),
      ["U", values] as const,
      ...(unsampled ? [["sampled", Float64Array.from(unsampled, (flag) => 1 - flag)] as const] : []),
    ],
  };
  const projected = forcePanels(subject, potential, plane);
  if (variables.length === 1) {
    // A curve has no paler part, so it ends with the samples.
    const known = { ...plane, values: values.map((value, node) => (unsampled?.[node] ? NaN : value)) };
    const [first, second] = profilePanels(subject, known, id, heightsOf(potential, evaluate));
    return { plane, opening: [{ ...first, tables }, second], flux: projected };
  }

  const full = isFull(model, potential);
  const isOffset = potential.derived?.some((coordinate) => coordinate.isOffset);
  const forces = full ? forcesOn(model, plane, evaluate) : undefined;
  const layers = [
    sampleLayer(plane, potential.samples, !analysis),
    ...(forces ? [arrowLayer(plane, forces)] : []),
    ...(forces?.circulates ? [fluxLayer(plane, forces, false, "#ffffff")] : []),
    ...projected
      .flatMap(({ figure }) => (figure.type === "map" ? figure.layers : []))
      .filter(({ style }) => style === "stream")
      .map((layer) => ({ ...layer, label: "Force", shown: false })),
    // A path keeps to the floor more closely than it is known, so about that it would only show its rounding.
    ...dynamicsLayers(plane, analysis).map((layer) =>
      isOffset && layer.label === "Paths" ? { ...layer, shown: false } : layer,
    ),
    landmarkLayer(plane, analysis),
  ];
  const reduction = full
    ? ""
    : ` Reduced from ${model.variables.length} variables; attractors and paths are projected from the full space.`;
  const figure = potentialMap(id, plane, layers);

  const map: Panel = {
    figure,
    title: "From above.",
    caption: `Contours of U.${reduction}${isOffset ? OPENED : ""}${maskNote(plane)}`,
    tables: { ...tables, ...(forces && forceTables(plane, forces)) },
  };
  const wide =
    isOffset || unsampled || potential.periodic
      ? undefined
      : openedMap(figure, plane, heightsOf(potential, evaluate));
  const opening = wide
    ? [surfacePanel(wide.id), { figure: wide, title: "The valley, opened.", caption: OPENED.trim() }, map]
    : [surfacePanel(id), map];
  const isOpened = isOffset || !!wide;
  if (!forces?.circulates) return { plane, opening, isOpened, flux: projected };

  const { production, density } = forces;
  const colour = {
    label: production ? "p‖v‖²" : "p",
    scheme: "magma",
    domain: [0, quantile(production ?? density, 0.999) || 1],
  } as const;
  const flux: Panel[] = [
    {
      figure: mapOf("flux", plane, production ?? density, colour, [
        fluxLayer(plane, forces, true, "#2b6ca3"),
      ]),
      title: production ? "Where entropy is produced." : "Where probability flows.",
      caption: `Lines follow the steady probability flux J = pv, up to U = 10 D. Colour is the density ${production ? "p‖v‖², whose integral is the entropy production rate" : "p"}.`,
    },
    {
      figure: potentialMap("forces", plane, [{ ...arrowLayer(plane, forces), shown: true }]),
      title: "The two parts of the force.",
      caption:
        "The gradient part pulls downhill, and the rotational part v drives the flux. Both share one scale; the longest arrows are shortened.",
    },
  ];
  return { plane, opening, isOpened, flux: [...flux, ...projected] };
}
