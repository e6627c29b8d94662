import type { Model } from "@eprnet/dynamics";
import type { Warning } from "@eprnet/stage";
import type { DataFacts } from "@eprnet/stage/kinds/inference";

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

const valuesOf = (record: Readonly<Record<string, number>>): string =>
  Object.entries(record)
    .flatMap(([name, value]) => (value > 0 ? `${name} ${Number(value.toPrecision(2))}` : []))
    .join(", ");

/** What a reader of the model file must know of where it came from. */
export function notesOn(
  { frames, tracks, gaps, interval, measurementNoise }: DataFacts,
  { definitions }: Model,
): string[] {
  const [beyond, ...inside] = Object.keys(definitions);
  const errors = valuesOf(measurementNoise);
  return [
    `Inferred from ${counted(frames, "frame")}, ${Number(interval.toPrecision(4))} apart, in ${counted(tracks, "track")} with ${counted(gaps, "gap")}.` +
      (errors && ` Errors of measurement are no part of the model; their standard deviations are ${errors}.`),
    `Wherever there are data, ${beyond} is 1 and ${inside[0]} is the variable itself${inside.length > 1 ? ", as are the others" : ""}. Further out the fit is frozen, and the last term of each drift draws the state back. That part is made up.`,
  ];
}

export function blurWarning({ exposure }: DataFacts): Warning[] {
  const shares = valuesOf(exposure);
  const message = `Successive steps tend to go the same way, which was taken to mean that each frame is a mean over this share of the interval: ${shares}. If your frames are snapshots, there is inertia or a hidden variable instead, and the rates and the noise are too high.`;
  return shares ? [{ code: "data-blur", message }] : [];
}
