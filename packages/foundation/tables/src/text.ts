import { UnreadableFile } from "./table.ts";

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Without a byte-order mark, UTF-16 shows in the zero byte of each character that is ASCII.
  const start = bytes.subarray(0, 64);
  const zeros = [0, 1].map((parity) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(...zeros) > start.length / 8) return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)["']/i;
  try {
    const { encoding } = new TextDecoder(
      declared.exec(Buffer.from(bytes.subarray(0, 200)).toString("latin1"))?.[1],
    );
    // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    return encoding.startsWith("utf-16") ? "utf-8" : encoding;
  } catch {
    return "utf-8";
  }
}

export const notText = (line: number): UnreadableFile =>
  new UnreadableFile("This is not UTF-8 or UTF-16 text. Save the file as UTF-8.", line);

const PIECE_BYTES = 1 << 20;

export const countLines = (text: string): number => {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
};

const withPlainLineEnds = (text: string): string => text.replace(/\r\r?\n|\r/g, "\n");

/** The offset of the first character that is not the file's own. The replacement character itself is valid text. */
function firstDamage(bytes: Uint8Array, encoding: string): { text: string; at: number } {
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const again = Buffer.from(text);
  const differing = encoding === "utf-8" ? bytes.findIndex((byte, at) => byte !== again[at]) : -1;
  return {
    text,
    at: differing < 0 ? text.indexOf("\uFFFD") : again.subarray(0, differing).toString().length,
  };
}

/**
 * The text of a user's file in pieces of whole lines, in composed Unicode with \n line ends. A legacy code page is refused,
 * not guessed, unless an XML declaration names it. `keepDamage` leaves U+FFFD for what is not UTF-8, for the caller to judge.
 */
export function* textPieces(bytes: Uint8Array, { keepDamage = false } = {}): Generator<string> {
  const encoding = encodingOf(bytes);
  const decoder = new TextDecoder(encoding, { fatal: !keepDamage });
  let [line, held] = [1, ""];
  for (let end = PIECE_BYTES, isLast = false; !isLast; end += PIECE_BYTES) {
    isLast = end >= bytes.length;
    let fresh: string;
    try {
      fresh = decoder.decode(bytes.subarray(end - PIECE_BYTES, end), { stream: !isLast });
    } catch {
      const { text, at } = firstDamage(bytes.subarray(0, end), encoding);
      throw notText(1 + countLines(withPlainLineEnds(text.slice(0, at))));
    }
    // A carriage return at the very end may be the first half of a line end.
    const cut = isLast
      ? fresh.length
      : fresh.lastIndexOf("\n") + 1 || fresh.slice(0, -2).search(/\r[^\r\n][^\r]*$/) + 1;
    if (cut === 0 && !isLast) {
      held += fresh;
      continue;
    }
    const text = withPlainLineEnds(held + fresh.slice(0, cut));
    held = fresh.slice(cut);
    if (text.includes("\0")) throw notText(line + countLines(text.slice(0, text.indexOf("\0"))));
    line += countLines(text);
    // DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    yield (isLast && text.endsWith("\x1a") ? text.slice(0, -1) : text)
      .replace(/[\uFEFF\u200B]/g, "")
      .normalize("NFC");
  }
}

export const decodeText = (bytes: Uint8Array, options?: { keepDamage?: boolean }): string =>
  [...textPieces(bytes, options)].join("");
