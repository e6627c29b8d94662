import { add, apply, div, type Expression, mul, sub, symbol } from "@eprnet/expressions";
import { type Model, variableNames } from "../model.ts";
import {
  all,
  below,
  dot,
  choose,
  inverse,
  lesser,
  not,
  root,
  scaled,
  total,
} from "@eprnet/expressions/algebra";
import { trapezoid } from "./trapezoid.ts";

/** The error at which steps settle, and the one above which a step is taken again in parts. */
const [AIMED_ERROR, WORST_ERROR] = [0.03, 0.6];
/** How strongly one step's error moves the next. It is random, and a step that jumps about adds bias. */
const RESPONSE = 0.1;
/** As shares of the time step: the least that the state alone can ask for, and the least of all. */
const [SHORT, SHORTEST] = [1 / 256, 1e-14];
/** A trajectory is lost once it is this many sub-steps behind a pace of SLOWEST_PACE for each time step. */
const [PATIENCE, SLOWEST_PACE] = [20_000, 2000];

/**
 * A step h damps a mode of rate λ by only 4/(hλ), so under long steps a fast mode keeps whatever spread it has been
 * given. Each stretch therefore ends in steps that take this share of the time left, down to the fastest time scale.
 * Every mode meets one near 2/λ, which draws it afresh.
 */
const CLOSING_SHARE = 0.75;

/** What a trajectory carries besides its state. No variable's name has a space, so none can clash. */
export const CARRIED = ["time left", "proposed step", "time owed", "steps behind", "steps taken"] as const;
const LOG_RATIO = "log ratio";
export const SETTINGS = ["time step", "noise intensity"] as const;

/** One sub-step as formulas. */
export interface SubStep {
  /** The variables, CARRIED, the Brownian increments that are owed, and if it is tilted the tilt and its ratio. */
  readonly memory: readonly string[];
  /** A standard normal for each source of noise. */
  readonly normals: readonly string[];
  /** The new value of everything in `memory`. */
  readonly updates: readonly Expression[];
}

/**
 * A step's length is settled before its noise is drawn, from the state and from the errors of earlier steps.
 * If it fails all the same, drawing again would remove just the large kicks. So its Brownian increment is
 * kept as owed, and the shorter steps that follow walk a Brownian bridge to it.
 */
export function subStep(model: Model, isTilted: boolean): SubStep {
  const [left, proposed, owed, behind, taken] = CARRIED.map(symbol);
  const [timeStep, intensity] = SETTINGS.map(symbol);
  const { sources, stiffness, urgency, attempt } = trapezoid(model, intensity);
  const [debts, normals, tilts] = ["increment owed", "normal", "tilt of"].map((name) =>
    Array.from({ length: sources }, (_, source) => `${name} ${source}`),
  );
  const position = variableNames(model).map(symbol);

  // A fresh trajectory starts at its fastest time scale, so that each mode relaxes as the step grows past it.
  const wish = lesser(timeStep, choose(below(0, proposed), proposed, inverse(stiffness)));
  const short = scaled(SHORT, timeStep);
  const allowed = lesser(wish, inverse(lesser(inverse(short), urgency)));
  const owing = below(0, owed);
  const closing = choose(below(1, mul(left, stiffness)), scaled(CLOSING_SHARE, left), left);
  const step = lesser(lesser(allowed, closing), choose(owing, owed, Infinity));
  const share = choose(owing, div(step, owed), 0);
  const spread = root(sub(step, mul(step, share)));
  const increments = debts.map((debt, source) =>
    add(mul(symbol(debt), share), mul(spread, symbol(normals[source]))),
  );

  const pushes = tilts.map((tilt) => mul(symbol(tilt), step));
  const { state, error, sound, outside } = attempt({
    step,
    increments: isTilted ? increments.map((increment, source) => add(increment, pushes[source])) : increments,
    normals: normals.map(symbol),
  });
  const accepted = all(sound, not(outside), below(error, WORST_ERROR));
  // A path that truly meets the edge of the formulas' domain waits there, which reflects it.
  const waits = all(outside, not(below(short, step)));
  const passed = add(accepted, waits);
  const afterDebt = (debt: Expression, part: Expression): Expression =>
    choose(owing, sub(debt, mul(passed, part)), choose(passed, 0, part));
  const adapted = div(allowed, total(1 - RESPONSE, scaled(RESPONSE / AIMED_ERROR, error)));
  const next = choose(
    accepted,
    // The small error of a step that was cut short is no reason for a longer one.
    choose(below(closing, allowed), lesser(allowed, adapted), adapted),
    choose(waits, allowed, scaled(0.25, step)),
  );
  const active = below(0, left);
  const lag = total(behind, active, mul(mul(passed, step), scaled(-SLOWEST_PACE, inverse(timeStep))));
  const alive = all(
    below(lag, PATIENCE),
    below(scaled(SHORTEST, timeStep), next),
    apply("eq", position[0], position[0]),
  );
  const rest = sub(left, mul(passed, step));
  // Rounding must not leave a sliver of time for a step of its own.
  const unfinished = all(alive, below(scaled(1e-10, timeStep), rest));
  const stillOwed = afterDebt(owed, step);
  const cost = dot(
    tilts.map(symbol),
    increments.map((increment, source) => add(increment, scaled(0.5, pushes[source]))),
  );
  return {
    memory: [...variableNames(model), ...CARRIED, ...debts, ...(isTilted ? [...tilts, LOG_RATIO] : [])],
    normals,
    updates: [
      ...position.map((x, axis) =>
        choose(all(active, not(alive)), NaN, choose(all(active, accepted), state[axis], x)),
      ),
      choose(unfinished, rest, 0),
      choose(active, next, proposed),
      mul(unfinished, stillOwed),
      choose(below(0, lag), lag, 0),
      add(taken, active),
      ...debts.map((debt, source) => afterDebt(symbol(debt), increments[source])),
      ...(isTilted
        ? [...tilts.map(symbol), sub(symbol(LOG_RATIO), choose(all(active, passed), cost, 0))]
        : []),
    ],
  };
}
