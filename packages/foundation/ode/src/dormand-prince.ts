import type { Method, OdeSystem } from "./method.ts";

/**
 * Dormand and Prince's explicit pair: order 5, six drift evaluations a step. The cheaper method until the
 * step times the fastest rate nears 3.3, where its stability ends.
 */
export function dormandPrince({ drift }: OdeSystem, floors: Float64Array): Method {
  const size = floors.length;
  const [k2, k3, k4, k5, k6, point] = Array.from({ length: 6 }, () => new Float64Array(size));
  return {
    errorOrder: 5,
    // The tableau is written out, which is several times faster than a loop over its rows.
    attempt({ state: x, slope: k1, next, nextSlope: k7, error }, h) {
      for (let i = 0; i < size; i++) point[i] = x[i] + h * (1 / 5) * k1[i];
      drift(point, k2);
      for (let i = 0; i < size; i++) point[i] = x[i] + h * ((3 / 40) * k1[i] + (9 / 40) * k2[i]);
      drift(point, k3);
      for (let i = 0; i < size; i++)
        point[i] = x[i] + h * ((44 / 45) * k1[i] - (56 / 15) * k2[i] + (32 / 9) * k3[i]);
      drift(point, k4);
      for (let i = 0; i < size; i++)
        point[i] =
          x[i] +
          h *
            ((19372 / 6561) * k1[i] - (25360 / 2187) * k2[i] + (64448 / 6561) * k3[i] - (212 / 729) * k4[i]);
      drift(point, k5);
      for (let i = 0; i < size; i++)
        point[i] =
          x[i] +
          h *
            ((9017 / 3168) * k1[i] -
              (355 / 33) * k2[i] +
              (46732 / 5247) * k3[i] +
              (49 / 176) * k4[i] -
              (5103 / 18656) * k5[i]);
      drift(point, k6);
      for (let i = 0; i < size; i++)
        next[i] =
          x[i] +
          h *
            ((35 / 384) * k1[i] +
              (500 / 1113) * k3[i] +
              (125 / 192) * k4[i] -
              (2187 / 6784) * k5[i] +
              (11 / 84) * k6[i]);
      drift(next, k7);
      for (let i = 0; i < size; i++)
        error[i] =
          h *
          ((71 / 57600) * k1[i] -
            (71 / 16695) * k3[i] +
            (71 / 1920) * k4[i] -
            (17253 / 339200) * k5[i] +
            (22 / 525) * k6[i] -
            (1 / 40) * k7[i]);

      // The last two stages stand at the same time, so their difference lies along the fastest direction.
      let [rise, run] = [0, 0];
      for (let i = 0; i < size; i++) {
        // Each variable counts on its own scale, or the digits of a large one would hide a small, fast one.
        const unit = floors[i] + Math.abs(next[i]);
        rise += ((k7[i] - k6[i]) / unit) ** 2;
        run += ((next[i] - point[i]) / unit) ** 2;
      }
      return run > 0 ? Math.sqrt(rise / run) : 0;
    },
  };
}
