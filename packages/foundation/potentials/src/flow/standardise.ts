import type { FlowArchitecture } from "./architecture.ts";

/** S (x − centre) / scale for each row x. */
export function standardised({ centre, scale, shear }: FlowArchitecture, points: Float64Array): Float64Array {
  const size = centre.length;
  return points.map((x, at) => {
    const axis = at % size;
    let total = x - centre[axis];
    for (let k = 0; shear && k < axis; k++)
      total += shear[axis * size + k] * (points[at - axis + k] - centre[k]);
    return total / scale[axis];
  });
}

/** The inverse of `standardised`. */
export function restored({ centre, scale, shear }: FlowArchitecture, standard: Float64Array): Float64Array {
  const size = centre.length;
  const points = new Float64Array(standard.length);
  standard.forEach((y, at) => {
    const axis = at % size;
    points[at] = centre[axis] + scale[axis] * y;
    for (let k = 0; shear && k < axis; k++)
      points[at] -= shear[axis * size + k] * (points[at - axis + k] - centre[k]);
  });
  return points;
}

/** Gradients by x, from gradients by the standardised coordinates. */
export function pulledBack({ scale, shear }: FlowArchitecture, gradients: Float64Array): Float64Array {
  const size = scale.length;
  return gradients.map((slope, at) => {
    const axis = at % size;
    let total = slope / scale[axis];
    for (let k = axis + 1; shear && k < size; k++)
      total += (shear[k * size + axis] * gradients[at - axis + k]) / scale[k];
    return total;
  });
}
