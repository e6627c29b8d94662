import { UnreadableFile } from "./table.ts";

const CLOCK = String.raw`(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))? ?(?<half>[ap]m)?`;
const ZONE = String.raw` ?(?:Z|UTC|(?<sign>[-+])(?<zoneHour>\d\d):?(?<zoneMinute>\d\d)?)?`;
const FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d?)(?:[-/](?<day>\d\d?)(?:[T ]${CLOCK}${ZONE})?)?`,
  String.raw`(?<one>\d\d?)(?<mark>[-/.])(?<other>\d\d?)[-/.](?<year>\d{4})(?:,? ${CLOCK}${ZONE})?`,
  CLOCK,
].map((form) => new RegExp(`^${form}$`, "i"));

type Parts = Readonly<Record<string, string | undefined>>;

function partsOf(cell: string): Parts | undefined {
  for (const form of FORMS) {
    const parts = form.exec(cell)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

export const isDate = (cell: string): boolean => partsOf(cell) !== undefined;

/** Whether 3/4/2020 is in April, as a day past the twelfth in any cell shows. */
function putsDayFirst(cells: readonly string[], column: string, lines: ArrayLike<number>): boolean {
  let doubtful = -1;
  for (const [row, cell] of cells.entries()) {
    const { one, other, mark } = partsOf(cell) ?? {};
    if (one === undefined) continue;
    if (mark === "." || Number(one) > 12) return true;
    if (Number(other) > 12) return false;
    if (doubtful < 0 && cell.split(/[, ]/)[0] !== cells[0].split(/[, ]/)[0]) doubtful = row;
  }
  if (doubtful < 0) return true;
  throw new UnreadableFile(
    `In column "${column}", "${cells[doubtful]}" could have the day or the month first. Write dates as year-month-day.`,
    lines[doubtful],
  );
}

/** Seconds since 1970 for dates, and since midnight for times alone. NaN for an empty cell. With no zone, it is UTC. */
export function secondsOf(cells: readonly string[], column: string, lines: ArrayLike<number>): Float64Array {
  const dayFirst = putsDayFirst(cells, column, lines);
  return Float64Array.from(cells, (cell, row) => {
    if (cell === "") return NaN;
    const parts = partsOf(cell);
    const part = (name: string, absent = 0): number => Number(parts?.[name]?.replace(",", ".") ?? absent);
    const [day, month] =
      parts?.one === undefined
        ? [part("day", 1), part("month", 1)]
        : (dayFirst ? ["one", "other"] : ["other", "one"]).map((name) => part(name));
    const date = new Date(0);
    date.setUTCFullYear(part("year", 1970), month - 1, day);
    if (!parts || date.getUTCMonth() !== month - 1 || part("minute") > 59)
      throw new UnreadableFile(
        `Column "${column}" has "${cell.slice(0, 60)}" where a date should be.`,
        lines[row],
      );
    const hour = parts.half ? (part("hour") % 12) + 12 * Number(/p/i.test(parts.half)) : part("hour");
    const offset = (parts.sign === "-" ? -60 : 60) * (60 * part("zoneHour") + part("zoneMinute"));
    return date.getTime() / 1000 + 3600 * hour + 60 * part("minute") + part("second") - offset;
  });
}
