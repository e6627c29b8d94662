import { symbolsOf } from "@eprnet/expressions";
import { assignedBy, dependents, type Draft, listed, noted, warned } from "@eprnet/importers";
import { type BadInput, badInput } from "@eprnet/stage";
import { withoutSinks } from "../complete/sinks.ts";
import { Course } from "./course.ts";
import { lastChangeOf } from "./last-change.ts";
import { relevanceIn } from "./relevance.ts";
import { type TimedSystem, timedSystem } from "./system.ts";

/** The run only finds a starting state and the conserved totals. */
const EFFORT = { tolerance: 1e-8, steps: 2e5 };

const brief = (value: number): number => Number(value.toPrecision(6));

/** Runs a protocol up to a time, and says whether the solver got there. If not, the rest of the events act on where it stopped. */
function runTo(system: TimedSystem, end: number, passesEnd: boolean): { course: Course; solved: boolean } {
  const course = new Course(system, EFFORT);
  let solved = true;
  while (course.time < end) {
    course.open();
    const next = Math.min(course.nextChange, end);
    if (solved) solved = course.advance(next, new Float64Array()).failure === undefined;
    else course.skipTo(next);
  }
  if (passesEnd) course.open();
  return { course, solved };
}

/** The draft with the state and the parameters of a course, and with time standing at `time`. */
function frozen(draft: Draft, system: TimedSystem, { state, peaks }: Course, time: number): Draft {
  const { length } = draft.variables;
  const switched = system.equations.variables.slice(length, -1).map((name, at) => [name, state[length + at]]);
  const clock = draft.protocol?.time?.name;
  const assigned = assignedBy(draft.protocol);
  const held: Draft = {
    ...draft,
    protocol: undefined,
    parameters: { ...draft.parameters, ...Object.fromEntries(switched), ...(clock && { [clock]: time }) },
    variables: draft.variables.map((variable, axis) => {
      const { name, initial: first = 0, start } = variable;
      if (state.at(-1) === 0 && state[axis] === first) return variable;
      // What has died away is 0, and not the solver's last digits.
      const initial = Math.abs(state[axis]) < 1e-9 * peaks[axis] ? 0 : state[axis];
      // The shifts of the members of a total add up to what the protocol put into it.
      const shifted =
        start === undefined || assigned.has(name) ? undefined : `(${start}) + (${initial - first})`;
      return { ...variable, initial, start: shifted, span: [0, peaks[axis]] };
    }),
  };
  if (clock === undefined) return held;
  const { [clock]: _time, ...parameters } = held.parameters;
  const timed = dependents(draft.definitions, [clock]);
  const formulas = [...draft.variables.map(({ drift }) => drift), ...(draft.diffusion?.flat() ?? [])];
  const named = dependents(
    { ...draft.definitions, "": ["0", ...formulas].map((formula) => `(${formula})`).join("+") },
    [clock],
  ).has("");
  if (named) return held;
  const outputs = [...timed.keys()].slice(1);
  if (outputs.length === 0) return { ...held, parameters };
  return withoutSinks(
    { ...held, parameters },
    [clock],
    `Outputs that depend on time are left out: ${listed(outputs)}.`,
  );
}

function lastingForcing({ protocol, definitions }: Draft, file: string): BadInput {
  const { time, events } = protocol!;
  const inputs = [...dependents(definitions, time ? [time.name] : []).keys()].slice(1);
  const freezing = [...inputs.slice(0, 1), ...events.flatMap(({ assignments }) => assignments[0][0])];
  return badInput(
    "The model is driven by time or by timed events that never stop, so it has no steady state. " +
      `--at-time T holds its inputs as they are at time T${freezing.length > 0 ? `, and --freeze ${freezing[0]}=value holds that one` : ""}.`,
    { file, line: events[0]?.line ?? time!.line },
  );
}

/** The dynamics that a protocol leaves behind, or those at one time of it. Throws BadInput where there are none. */
export function holdProtocol(
  given: Draft,
  file: string,
  atTime?: number,
): { draft: Draft; changes: boolean } {
  if (!given.protocol) {
    if (atTime === undefined) return { draft: given, changes: false };
    throw badInput(
      "--at-time needs a model with events or with time in its formulas, and this has neither.",
      { file },
    );
  }
  const { events, reset, live } = relevanceIn(given);
  if (reset)
    throw badInput(
      `The event ${reset.label} is set off by the state and makes it jump, so the model has no steady state of this kind. ` +
        `--ignore-events drops all events, and --freeze ${reset.assignments[0][0]}=value holds what this one sets.`,
      { file, line: reset.line },
    );
  const idle = given.protocol.events.filter(({ label }) => events.every((event) => event.label !== label));
  let draft: Draft = { ...given, protocol: { ...given.protocol, events } };
  if (idle.length > 0)
    draft = noted(
      draft,
      `Events that change no rate are left out: ${listed(idle.map(({ label }) => label))}.`,
    );
  const system = timedSystem(draft);
  const noiseUsesTime = symbolsOf(...(draft.diffusion?.flat().map(system.equations.resolve) ?? [])).has(
    system.time,
  );
  const last = atTime === undefined && !noiseUsesTime ? lastChangeOf(system, live) : undefined;
  if (!last && atTime === undefined) throw lastingForcing(draft, file);

  const end = atTime ?? (last!.faded ? last!.steadyFrom : (last!.switched ?? 0));
  const { course, solved } = runTo(system, end, atTime === undefined);
  const changes = atTime !== undefined || last!.faded || last!.switched !== undefined;
  const changed = system.equations.variables
    .slice(draft.variables.length, -1)
    .map((name, at) => `${name} = ${brief(course.state[draft.variables.length + at])}`);
  const values = changed.length > 0 ? `, with ${listed(changed)}` : "";
  const drives = events.length > 0 || symbolsOf(...system.equations.drift).has(system.time);
  draft = frozen(draft, system, course, atTime ?? last!.steadyFrom);
  if (changes) {
    draft = noted(
      draft,
      atTime === undefined
        ? `These are the dynamics after the protocol's last change, ${last!.faded ? "which has died away by" : "at"} time ${brief(end)}${values}. ` +
            "They start from the state at that time. --at-time T holds the inputs as they are at another."
        : `The inputs are held as they are at time ${atTime}${values}, and the dynamics start from the state at that time.`,
    );
  } else if (drives || Object.hasOwn(draft.parameters, system.time))
    draft = noted(
      draft,
      "With these parameters, time and events change nothing, so the model is taken without them.",
    );
  if (solved) return { draft, changes };
  const message = `The solver could not follow the protocol up to time ${brief(end)}. The inputs are right, but a conserved total may not be. --at-time T stops sooner.`;
  return { draft: warned(draft, "protocol-cut-short", message), changes };
}
