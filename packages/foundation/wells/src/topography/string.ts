import { along, distance, dot, norm, resample, rowOf, rowsOf } from "@eprnet/kernels";
import type { Surface } from "./surface.ts";

/**
 * The string method: nodes slide down across the curve and are spaced evenly again, until the curve lies
 * along the valley floor. The tangent points to the higher neighbour, since a centred one grows kinks.
 */
export function settleString(
  surface: Surface,
  route: Float64Array,
  segments: number,
  rounds: number,
): Float64Array {
  const { size, downhill } = surface;
  let points = resample(route, size, segments);
  const strides = new Float64Array(segments).fill(1 / downhill.rate);
  const previous = new Float64Array(points.length);
  for (let round = 0, moving = size > 1; round < rounds && moving; round++) {
    const { value, gradient } = surface.at(points);
    const [nodes, moved] = [rowsOf(points, size), points.slice()];
    const spacing = distance(nodes[0], nodes[1]);
    moving = false;
    for (let node = 1; node < segments; node++) {
      const [behind, ahead] = [value[node - 1] > value[node], value[node + 1] > value[node]];
      const tangent = along(
        nodes[behind && !ahead ? node : node + 1],
        -1,
        nodes[ahead && !behind ? node : node - 1],
      );
      const slope = rowOf(gradient, size, node);
      const across = along(slope, -dot(slope, tangent) / dot(tangent, tangent), tangent);
      if (!Number.isFinite(norm(across))) continue;
      const growth = dot(across, rowOf(previous, size, node)) < 0 ? 0.5 : 1.2;
      strides[node] = Math.min(growth * strides[node], (0.5 * spacing) / norm(slope));
      previous.set(across, node * size);
      moved.set(along(nodes[node], -strides[node], across), node * size);
      moving ||= strides[node] * norm(across) > 1e-3 * spacing;
    }
    points = resample(downhill.space.clamp(moved), size, segments);
  }
  return points;
}
