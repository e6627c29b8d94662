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

function addRates(
  mesh: Mesh,
  heights: Float64Array,
  points: FacePoints,
  { rises, slopes }: Shifted,
  rates: Float64Array,
): void {
  const { axis, conductance, peclet, coupling } = points;
  const [faces, centres] = [mesh.faces[axis], mesh.centres[axis]];
  const [profile, sideways] = [new Profile(centres), new Profile(centres)];
  const { values, trust } = profile;
  const onLine = heights.map((height, cell) => height + rises[cell]);
  for (const strip of mesh.strips[axis]) {
    const { first, cells } = strip;
    profile.fit(strip, onLine);
    // Scaled to a rise over a cell, the unit in which a profile judges roughness.
    const width = coupling ? mesh.faces[1 - axis][strip.line + 1] - mesh.faces[1 - axis][strip.line] : 0;
    if (coupling) sideways.fit(strip, slopes, width);
    for (let at = 0; at + 1 < cells.length; at++) {
      const cell = cells[at];
      const next = cells[at + 1];
      const ahead = faces[first + at + 1] - centres[first + at];
      const behind = faces[first + at + 1] - centres[first + at + 1];
      const own = profile.rise(at, ahead);
      const its = profile.rise(at + 1, behind);
      let rest = peclet[cell] + own - its;
      const trusted = trust[at] * trust[at + 1];
      if (trusted > 0) {
        // The slope at the face is not quite that of the chord between the centres.
        const slope = (profile.slope(at, ahead) + profile.slope(at + 1, behind)) / 2;
        rest += trusted * (slope * (ahead - behind) - (values[at + 1] - values[at]));
      }
      if (coupling) {
        const change = (sideways.rise(at, ahead) + sideways.rise(at + 1, behind)) / width;
        rest += (coupling[cell] * (slopes[cell] + slopes[next] + change)) / 2;
      }
      // B(x) = x / (eˣ − 1), and B(−x) = B(x) + x.
      const speed = Math.abs(rest);
      const against = speed < 1e-4 ? 1 - speed / 2 : speed / (Math.exp(limited(speed)) - 1);
      const forward = rest > 0 ? against + speed : against;
      const backward = rest > 0 ? against : against + speed;
      rates[4 * cell + 2 * axis + 1] += conductance[cell] * forward * Math.exp(-limited(rises[cell] + own));
      rates[4 * next + 2 * axis] += conductance[cell] * backward * Math.exp(-limited(rises[next] + its));
    }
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
