import { norm, quantile, rowsOf, rowsWhere, takeRows, transposed } from "@eprnet/kernels";
import { Whitening } from "@eprnet/wells";

/** A core holds this share of its well's own fluctuations. */
const HELD = 0.5;
/** The share of them that shapes it. The rest may have left for another well. */
const KEPT = 0.9;

/**
 * The ellipsoid within which a walker has arrived at an attractor. One that has only passed its place, as it does under
 * low friction or beside a narrow well, may come straight back.
 */
export interface Core {
  /** Takes the offset from the attractor's nearest point to a vector that is shorter than 1 inside, row by row. */
  readonly matrix: Float64Array;
}

/** `offsets` are those of an attractor's own fluctuations. */
export function coreOf(offsets: Float64Array, size: number): Core {
  const lengthsUnder = ({ into }: Whitening): number[] => rowsOf(into(offsets), size).map(norm);
  let whitening = new Whitening(offsets, size);
  for (let round = 0; round < 3; round++) {
    const lengths = lengthsUnder(whitening);
    const most = quantile(lengths, KEPT);
    whitening = new Whitening(
      takeRows(
        offsets,
        size,
        rowsWhere(lengths.length, (row) => lengths[row] <= most),
      ),
      size,
    );
  }
  const radius = quantile(lengthsUnder(whitening), HELD);
  const axes = new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0) / radius);
  return { matrix: transposed(whitening.into(axes), size) };
}
