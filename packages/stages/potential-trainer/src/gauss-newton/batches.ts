import { reflectInside } from "@eprnet/dynamics";
import { concatenate, quantile, type Random, range, takeRows } from "@eprnet/kernels";
import type { Term, TermLayout } from "@eprnet/network";
import { type Coverage, coverageOf, covered, SCORED_HEIGHT } from "@eprnet/potentials";
import { type Cuts, cutsBetween, findCells } from "@eprnet/wells";
import type { Problem } from "../fit.ts";
import { ANCHORS, type Ground, whereDefined } from "../ground.ts";
import { hjbShape } from "../losses.ts";
import { drawPoints, singleEpr, slopeShape, valueShape, wallRows, weightedHjb } from "../weighted-rows.ts";
import { balanceTerm, pointsNearCuts } from "./balance-rows.ts";
import { type Request, type RowSource, tameOutliers, WALL_ROWS } from "./row-source.ts";
import { COOLED, eprStrength, mayRelease, noiseFactor, pushStrength, WARM_UP } from "./schedule.ts";
import { spreadFrontier, trace, type Walk } from "./walkers.ts";

const WARM_UP_ROWS = 1600;
const EPR_ROWS = 200;
const WALKERS = 450;
const WORST_ROWS = 20;
const SUSPECT_JITTER = 0.08;
const CUT_POINTS = 4096;
const ROUNDS_PER_CUT = 12;

/** The position of the term that pushes V up where tracers escape. */
export const ESCAPES = 3;

/** What passes from one batch to the next. */
export interface Swarm {
  readonly tracers: Float64Array;
  readonly frontier: Float64Array;
  cuts?: Cuts;
  /** The last round in which a tracer escaped, and whether the frontier has been let out. */
  lastEscape: number;
  released: boolean;
  /** Points near the last batch's walls and worst rows, where features too thin for the samples hide. */
  suspects: Float64Array;
}

/** In many variables, samples fill no volume: leaving them says little, and spreading evenly is hopeless. */
export function firstSwarm({ pool, scale }: Ground, random: Random): Swarm {
  const size = scale.spread.length;
  return {
    tracers: pool.draw(size <= 6 ? WALKERS : 0, random),
    frontier: pool.draw(size <= 3 ? WALKERS : 0, random),
    suspects: new Float64Array(),
    lastEscape: 0,
    released: false,
  };
}

/** Rows from the equations alone: HJB, EPR, walls, escapes and flux. */
export class Batches implements RowSource {
  /** The ground of the whole ladder. */
  private readonly reach: Coverage;

  constructor(
    private readonly problem: Problem,
    private readonly ground: Ground,
    private readonly swarm: Swarm,
    random: Random,
  ) {
    const size = problem.field.dimension;
    this.reach = size <= 6 ? coverageOf(ground.ladder.draw(6000, random), size) : ground.coverage;
  }

  layouts(rows: number): TermLayout[] {
    return [
      { ...hjbShape(this.problem.field), capacity: rows },
      { ...slopeShape, capacity: WARM_UP_ROWS },
      { ...slopeShape, capacity: WALL_ROWS },
      { ...valueShape, capacity: WALKERS },
      { ...slopeShape, capacity: ANCHORS + CUT_POINTS + 256 },
    ];
  }

  /** Moves the walkers on, and returns where tracers escaped. */
  private walk(round: number, base: Omit<Walk, "coverage">): Float64Array {
    const { problem, ground, swarm } = this;
    const { random } = base;
    const size = problem.field.dimension;
    swarm.released ||= mayRelease(round, swarm.lastEscape);
    const settled = swarm.released;
    if (settled) spreadFrontier(swarm.frontier, { ...base, coverage: this.reach });
    const spawn = (): Float64Array => {
      const chance = settled ? random.uniform() : 1;
      const source = chance < 0.15 ? swarm.suspects : chance < 0.7 ? swarm.frontier : undefined;
      return source?.length
        ? takeRows(source, size, [random.below(source.length / size)])
        : ground.pool.draw(1, random);
    };
    // A tight fence finds false tails sooner; a wide one then keeps the push away from true ones.
    const fence = settled ? this.reach : ground.coverage;
    const timeStep = 0.5 * (problem.samples.simulation?.timeStep ?? 0.1 / ground.scale.rate);
    return trace(
      swarm.tracers,
      { ...base, coverage: { ...fence, radius: fence.radius + 0.1 } },
      problem.noise * noiseFactor(round),
      timeStep,
      spawn,
    );
  }

  /** The first few points on the ladder's ground. In many variables, testing them all is slow. */
  private firstCovered(points: Float64Array): Float64Array {
    const { variables } = this.problem;
    const size = variables.length;
    const found: number[] = [];
    for (let first = 0; first < points.length / size && found.length < WORST_ROWS; first += 2 * WORST_ROWS) {
      const some = points.subarray(first * size, (first + 2 * WORST_ROWS) * size);
      covered({ coverage: this.reach, variables }, some).forEach(
        (inside, row) => inside && found.push(first + row),
      );
    }
    return takeRows(points, size, found.slice(0, WORST_ROWS));
  }

  draw(request: Request): Term[] {
    const { round, count, evaluate, random } = request;
    const { problem, ground, swarm } = this;
    const { anchors } = ground;
    const { noise, variables, samples } = problem;
    const warming = round < WARM_UP;
    const level = noise * noiseFactor(round);
    const bottom = quantile(evaluate(anchors).value, 0.02);
    const escaped = warming
      ? new Float64Array()
      : this.walk(round, { problem, spread: ground.scale.spread, evaluate, bottom, random });
    if (escaped.length > 0) swarm.lastEscape = round;
    if (round >= COOLED && (round - COOLED) % ROUNDS_PER_CUT === 0) {
      const landscape = {
        evaluate,
        noise,
        variables,
        samples: samples.points,
        wider: ground.probes,
        coverage: this.reach,
      };
      swarm.cuts = cutsBetween(landscape, findCells(landscape), CUT_POINTS, random);
    }

    const passes = pointsNearCuts(problem, swarm.cuts, swarm.frontier.length > 0 ? 0 : count >> 2, random);
    const late = swarm.released ? [swarm.frontier, swarm.suspects] : [];
    const walkers = whereDefined(problem, concatenate([swarm.tracers, ...late, passes]));
    const points = warming
      ? new Float64Array()
      : concatenate([
          walkers,
          drawPoints(problem, ground, count - walkers.length / variables.length, random),
        ]);
    const hjb = weightedHjb(problem, ground, points, level, evaluate);
    const wanted = (onWalls: Float64Array): Float64Array =>
      evaluate(onWalls).value.map((value) => Number(value < bottom + (30 + variables.length) * noise));
    // Each escape asks for V to be 2 D higher there.
    const heights = evaluate(escaped).value;
    const push = {
      points: escaped,
      valueFactor: heights.map(() => 1 / noise),
      constant: heights.map((value) => -value / noise - 2),
    };
    const walls = wallRows(problem, ground, { near: points, limit: WALL_ROWS, level, random, wanted });
    const terms: Term[] = [
      { rows: hjb, strength: 1 },
      {
        rows: singleEpr(problem, ground, ground.ladder.draw(warming ? WARM_UP_ROWS : EPR_ROWS, random)),
        strength: eprStrength(round),
      },
      { rows: walls, strength: 0.5 },
      { rows: push, strength: (pushStrength(round) * heights.length) / WALKERS },
      balanceTerm(problem, evaluate, anchors, swarm.cuts),
    ];
    if (warming) return terms;

    const { sizes } = tameOutliers(request, terms, hjb.weight);
    // Only low ground counts, or the suspects would climb for ever towards larger residuals.
    const levels = evaluate(points).value;
    const ranked = range(sizes.length)
      .filter((row) => levels[row] < bottom + SCORED_HEIGHT * noise)
      .sort((a, b) => sizes[b] - sizes[a]);
    const worst = this.firstCovered(takeRows(points, variables.length, ranked));
    const shaken = concatenate([worst, walls.points]).map(
      (x, at) =>
        x + SUSPECT_JITTER * ground.scale.spread[at % variables.length] * random.normal() * random.uniform(),
    );
    swarm.suspects = reflectInside(variables, shaken);
    return terms;
  }
}
