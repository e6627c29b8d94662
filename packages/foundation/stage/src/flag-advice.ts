import type { Warning } from "./context.ts";
import { WARNINGS_BY_TOPIC } from "./warning-catalogue.ts";

const ENTRIES = new Map(Object.values(WARNINGS_BY_TOPIC).flatMap((entries) => Object.entries(entries)));

/** A warning whose fix is in the flags of `landscape`, `scan` or `sensitivity`, after a run at some `effort`. */
export function inFlags<Given extends Warning>(warning: Given, effort: number): Given {
  const { code, message, fix: old } = warning;
  const advice = ENTRIES.get(code)?.advice;
  if (old === undefined || typeof advice !== "function") return warning;
  // A landscape's error that four times the work has left is one of the fit's form.
  if (effort >= 4 && Object.hasOwn(WARNINGS_BY_TOPIC["The landscape"], code) && code !== "grid-resolution")
    return { ...warning, message: message.slice(0, -old.length).trimEnd(), fix: undefined };
  const fix = advice(`--effort ${Number((4 * effort).toPrecision(3))}`);
  return { ...warning, message: message.slice(0, -old.length) + fix, fix };
}
