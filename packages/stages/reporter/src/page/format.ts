const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

const power = (exponent: number): string =>
  `10${String(exponent)
    .replace("-", "⁻")
    .replace(/\d/g, (digit) => RAISED[Number(digit)])}`;

/** A number for reading, to some significant digits. */
export function readable(value: number | null | undefined, digits = 3): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
  const [mantissa, exponent] = rounded.toExponential().split("e");
  return (plain ? String(rounded) : `${mantissa}×${power(Number(exponent))}`).replace("-", "−");
}

/** A number too large to hold, from its logarithm. */
export const readablePower = (log10: number, digits = 1): string =>
  log10 < 300 ? readable(10 ** log10, digits) : power(Math.round(log10));

/** A value rounded at the place of a resolution, so that rounding noise around 0 reads as 0. */
export function readableTo(value: number | null, resolution: number): string {
  if (value === null) return readable(value);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(resolution)) + 1;
  return digits < 1 ? "0" : readable(value, Math.min(15, digits || 3));
}

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

export const arrow = ({ from, to }: { readonly from: string; readonly to: string }): string =>
  `${from} → ${to}`;
