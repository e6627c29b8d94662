// The error that the equation shows. It has no floor of sampling noise, but is blind to what relaxes more slowly than its paths.
import { deviation, mean, type Random, range, takeRows } from "@eprnet/kernels";
import { ReversedPaths, type Subject } from "./reversed-paths.ts";

const FIRST_HORIZON = 4;

/** In D. A path that gathers more has run off, and says only that the error is large. */
const LARGEST = 30;

export interface PathPlan {
  readonly starts: Float64Array;
  readonly pathsPerStart: number;
  /** A power of two. */
  readonly steps: number;
  readonly random: Random;
}

/** For one length of the paths, each start's mean of what they gathered, and the variance of that mean. */
interface Horizon {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** Each doubles the last. What is gathered is averaged over its second half, which cancels what only turns with a cycle. */
function horizonsOf(subject: Subject, { starts, pathsPerStart, steps, random }: PathPlan): Horizon[] {
  const size = subject.variables.length;
  const count = starts.length / size;
  const copies = range(count * pathsPerStart).map((path) => Math.floor(path / pathsPerStart));
  const paths = new ReversedPaths(subject, takeRows(starts, size, copies), random);
  const horizons: Horizon[] = [];
  for (let done = 0, end = FIRST_HORIZON; end <= steps; end *= 2) {
    const [sums, span] = [new Float64Array(copies.length), end - done];
    for (; done < end; done++) {
      paths.advance();
      for (let path = 0; path < sums.length; path++)
        sums[path] += Math.max(-LARGEST, Math.min(LARGEST, paths.gathered[path])) / span;
    }
    const groups = Array.from({ length: count }, (_, start) =>
      sums.subarray(start * pathsPerStart, (start + 1) * pathsPerStart),
    );
    horizons.push({
      means: Float64Array.from(groups, mean),
      variances: Float64Array.from(groups, (group) => deviation(group) ** 2 / pathsPerStart),
    });
  }
  return horizons;
}

/**
 * The standard deviation of (V − U)/D over the starts. Longer paths see slower errors through more noise, so it is
 * the largest over all lengths, each with its noise taken off and lowered by one standard error.
 */
export function pathError(subject: Subject, plan: PathPlan): number {
  const variances = horizonsOf(subject, plan).map(({ means, variances: noise }) => {
    const centre = mean(means);
    const squares = means.map((each, start) => (each - centre) ** 2 - noise[start]);
    return mean(squares) - deviation(squares) / Math.sqrt(squares.length);
  });
  return Math.sqrt(Math.max(0, ...variances));
}

/** (V − U)/D at each start, less its value where the paths end. Each is taken at the length that shows it most clearly. */
export function localErrors(subject: Subject, plan: PathPlan): Float64Array {
  const horizons = horizonsOf(subject, plan);
  return horizons[0].means.map((_, start) => {
    const clarity = ({ means, variances }: Horizon): number =>
      Math.abs(means[start]) - 2 * Math.sqrt(variances[start]);
    return horizons.reduce((best, each) => (clarity(each) > clarity(best) ? each : best)).means[start];
  });
}
