import { basename, posix } from "node:path";
import { gunzipSync } from "node:zlib";
import { suggest } from "@eprnet/expressions";
import { messageOf } from "@eprnet/stage";
import { decodeText, UnreadableFile } from "@eprnet/tables";
import { unzipSync } from "fflate";
import { listed } from "./draft.ts";
import { LIMITS, tooLarge } from "./limits.ts";
import { parseXml } from "./sbml/xml.ts";

export interface Packed {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export const isZip = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;
export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

const damaged = (error: unknown): UnreadableFile =>
  new UnreadableFile(`The archive is damaged or cut short (${messageOf(error)}). Download it again.`);

export function gunzipped({ name, bytes }: Packed): Packed {
  try {
    return {
      name: name.replace(/\.gz(ip)?$/i, ""),
      bytes: gunzipSync(bytes, { maxOutputLength: LIMITS.bytes }),
    };
  } catch (error) {
    throw error instanceof RangeError
      ? new UnreadableFile(`Unpacked: ${tooLarge(LIMITS.bytes)}`)
      : damaged(error);
  }
}

/** The files of a zip archive, of which only one that is asked for is unpacked. */
class Zip {
  readonly names: string[] = [];

  constructor(private readonly bytes: Uint8Array) {
    this.unpack(({ name }) => {
      if (!/(^|\/)(__MACOSX\/|\.[^/.])|\/$/.test(name)) this.names.push(name);
      if (this.names.length > LIMITS.names)
        throw new UnreadableFile(`The archive has more than ${LIMITS.names} files, which is the limit.`);
      return false;
    });
  }

  private unpack(
    filter: (entry: { name: string; size: number; originalSize: number }) => boolean,
  ): Uint8Array[] {
    try {
      return Object.values(unzipSync(this.bytes, { filter }));
    } catch (error) {
      throw error instanceof UnreadableFile ? error : damaged(error);
    }
  }

  /** The library unpacks into a buffer of the size that the archive states, and never past it. */
  read(wanted: string): Uint8Array {
    let isFound = false;
    const [content] = this.unpack(({ name, size, originalSize }) => {
      if (name !== wanted || isFound) return false;
      if (Math.max(size, originalSize) > LIMITS.bytes)
        throw new UnreadableFile(`${name}: ${tooLarge(LIMITS.bytes)}`);
      return (isFound = true);
    });
    return content;
  }
}

const tidy = (path: string): string => posix.normalize(path.replaceAll("\\", "/")).replace(/^\//, "");

/** The models that a COMBINE manifest lists, or those that look like one where there is none. */
function modelsIn(zip: Zip): Array<{ name: string; isMaster: boolean }> {
  const manifest = zip.names.find((name) => tidy(name) === "manifest.xml");
  const byPath = new Map(zip.names.map((name) => [tidy(name), name]));
  const declared = (manifest ? parseXml(decodeText(zip.read(manifest))).children : []).flatMap(
    ({ attributes }) => {
      const name = byPath.get(tidy(attributes.get("location") ?? ""));
      const isModel = /[/:](sbml|antimony)\b/i.test(attributes.get("format") ?? "");
      return name && isModel ? { name, isMaster: /^(true|1)$/.test(attributes.get("master") ?? "") } : [];
    },
  );
  if (declared.length > 0) return declared;
  return zip.names
    .filter(
      (name) =>
        /\.(xml|sbml|ant|ode|topo|cellml|cps)$/i.test(name) && !/(^|\/)(manifest|metadata)\.xml$/i.test(name),
    )
    .map((name) => ({ name, isMaster: false }));
}

/** The model in a COMBINE archive or any zip file. Nothing is written to disk. */
export function unzipped(bytes: Uint8Array, entry: string | undefined): Packed {
  const zip = new Zip(bytes);
  if (zip.names.includes("[Content_Types].xml") || zip.names.includes("mimetype"))
    throw new UnreadableFile("This is a workbook or a document. Save its sheet as CSV, and give that file.");
  const models = modelsIn(zip);
  const all = new Set(models.map(({ name }) => name));
  // BioModels serves each model twice, with its annotations as URLs and as URNs.
  const distinct = [...all].filter(
    (name) => !(name.endsWith("_urn.xml") && all.has(name.replace(/_urn\.xml$/, "_url.xml"))),
  );
  const masters = distinct.filter((name) => models.some((model) => model.name === name && model.isMaster));
  const spellings = (name: string): string[] => [tidy(name), basename(name), posix.parse(name).name];
  const chosen =
    entry === undefined
      ? masters.length === 1
        ? masters
        : distinct
      : zip.names.filter((name) => spellings(name).includes(tidy(entry)));
  if (chosen.length === 1) return { name: chosen[0], bytes: zip.read(chosen[0]) };
  if (chosen.length > 1)
    throw new UnreadableFile(
      `The archive holds several models: ${listed(chosen, 30)}. Name one with --entry NAME.`,
    );
  throw new UnreadableFile(
    entry === undefined
      ? `The archive holds no SBML model${zip.names.length > 0 ? `, only ${listed(zip.names)}. Name the model's file with --entry NAME` : ""}.`
      : `The archive has no "${entry}".${suggest(entry, zip.names.flatMap(spellings))} Its models are ${listed(distinct, 30)}.`,
  );
}
