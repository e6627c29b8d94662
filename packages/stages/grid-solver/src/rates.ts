import type { FacePoints } from "./coefficients.ts";
import type { Mesh } from "./mesh.ts";
import { Profile } from "./profile.ts";

/** Exponents are limited, so that a few wild cells cannot exhaust the range of the numbers. */
const LARGEST_EXPONENT = 30;
const limited = (exponent: number): number =>
  Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent));

/** For each cell, U/D at one quadrature position across the axis: its change from the centre, and its slope. */
interface Shifted {
  readonly rises: Float64Array;
  readonly slopes: Float64Array;
}

function shiftAcross(mesh: Mesh, heights: Float64Array, group: readonly FacePoints[]): Shifted[] {
  const shifted = group.map(() => ({
    rises: new Float64Array(heights.length),
    slopes: new Float64Array(heights.length),
  }));
  if (mesh.faces.length === 1) return shifted;
  const across = 1 - group[0].axis;
  const [faces, profile] = [mesh.faces[across], new Profile(mesh.centres[across])];
  for (const strip of mesh.strips[across]) {
    const { first, cells } = strip;
    profile.fit(strip, heights);
    for (let point = 0; point < group.length; point++) {
      const { rises, slopes } = shifted[point];
      for (let at = 0; at < cells.length; at++) {
        const offset = group[point].along * (faces[first + at + 1] - faces[first + at]);
        rises[cells[at]] = profile.rise(at, offset);
        slopes[cells[at]] = profile.slope(at, offset);
      }
    }
  }
  return shifted;
}

/** What each cell's polynomial says at its lower face and at its upper one, at 2·cell and the entry after. */
interface AtFaces {
  readonly offsets: Float64Array;
  readonly rises: Float64Array;
  readonly slopes: Float64Array;
  /** The change of the slope across the axis, where the noise is coupled. */
  readonly twists: Float64Array;
  /** By cell. */
  readonly trust: Float64Array;
}

function atFaces(
  mesh: Mesh,
  { axis, coupling }: FacePoints,
  onLine: Float64Array,
  across: Float64Array,
): AtFaces {
  const [faces, centres] = [mesh.faces[axis], mesh.centres[axis]];
  const [profile, sideways] = [new Profile(centres), new Profile(centres)];
  const [offsets, rises, slopes, twists] = [0, 1, 2, 3].map(() => new Float64Array(2 * onLine.length));
  const trust = new Float64Array(onLine.length);
  for (const strip of mesh.strips[axis]) {
    const { first, cells } = strip;
    profile.fit(strip, onLine);
    // Scaled to a rise over a cell, the unit in which a profile judges roughness.
    const width = coupling ? mesh.faces[1 - axis][strip.line + 1] - mesh.faces[1 - axis][strip.line] : 0;
    if (coupling) sideways.fit(strip, across, width);
    for (let at = 0; at < cells.length; at++) {
      trust[cells[at]] = profile.trust[at];
      for (let end = 0, face = 2 * cells[at]; end < 2; end++, face++) {
        offsets[face] = faces[first + at + end] - centres[first + at];
        rises[face] = profile.rise(at, offsets[face]);
        slopes[face] = profile.slope(at, offsets[face]);
        if (coupling) twists[face] = sideways.rise(at, offsets[face]) / width;
      }
    }
  }
  return { offsets, rises, slopes, twists, trust };
}

function addRates(
  mesh: Mesh,
  heights: Float64Array,
  points: FacePoints,
  shifted: Shifted,
  rates: Float64Array,
): void {
  const { axis, conductance, peclet, coupling } = points;
  const onLine = heights.map((height, cell) => height + shifted.rises[cell]);
  const { offsets, rises, slopes, twists, trust } = atFaces(mesh, points, onLine, shifted.slopes);
  for (let cell = 0; cell < heights.length; cell++) {
    const next = mesh.neighbours[4 * cell + 2 * axis + 1];
    if (next < 0) continue;
    const own = 2 * cell + 1;
    const its = 2 * next;
    let rest = peclet[cell] + rises[own] - rises[its];
    const trusted = trust[cell] * trust[next];
    if (trusted > 0) {
      // The slope at the face is not quite that of the chord between the centres.
      const slope = (slopes[own] + slopes[its]) / 2;
      rest += trusted * (slope * (offsets[own] - offsets[its]) - (onLine[next] - onLine[cell]));
    }
    if (coupling)
      rest +=
        (coupling[cell] * (shifted.slopes[cell] + shifted.slopes[next] + twists[own] + twists[its])) / 2;
    // B(x) = x / (eˣ − 1), and B(−x) = B(x) + x.
    const speed = Math.abs(rest);
    const against = speed < 1e-4 ? 1 - speed / 2 : speed / (Math.exp(limited(speed)) - 1);
    const forward = rest > 0 ? against + speed : against;
    const backward = rest > 0 ? against : against + speed;
    rates[4 * cell + 2 * axis + 1] +=
      conductance[cell] * forward * Math.exp(-limited(shifted.rises[cell] + rises[own]));
    rates[4 * next + 2 * axis] +=
      conductance[cell] * backward * Math.exp(-limited(shifted.rises[next] + rises[its]));
  }
}

/**
 * The rate out of each side of each cell, fitted to a guess h of U/D.
 *
 * Scharfetter and Gummel's flux is K [B(−P) p₁ − B(P) p₂], for conductance K and Péclet number P. Where
 * the flow crosses the mesh at P > 1 it spreads probability like extra noise. Here p₁ and p₂ are first
 * carried to the face along e⁻ʰ, and P keeps only the part of the drift that h does not explain. The extra
 * noise then acts on the error of the guess alone, and once the guess is the solution the flux is of fourth
 * order. Rates stay positive, and with no guess (NaN) they are Scharfetter and Gummel's own.
 */
export function ratesOf(
  mesh: Mesh,
  coefficients: readonly FacePoints[],
  heights: Float64Array,
): Float64Array {
  const rates = new Float64Array(4 * heights.length);
  for (let axis = 0; axis < mesh.faces.length; axis++) {
    const group = coefficients.filter((points) => points.axis === axis);
    shiftAcross(mesh, heights, group).forEach((shifted, point) =>
      addRates(mesh, heights, group[point], shifted, rates),
    );
  }
  return rates;
}
