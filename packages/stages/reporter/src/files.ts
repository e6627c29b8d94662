import { type Files, jsonBytes, potentialKind, serialise } from "@eprnet/stage";
import type { Potential } from "@eprnet/potentials";
import { tableOf, writeParquet } from "@eprnet/tables";
import script from "embed:page:./page/main.ts";
import type { Panel } from "./figures/panel.ts";
import { type Content, renderPage } from "./html.ts";
import type { Tables } from "./tables.ts";

export interface ReportParts {
  readonly title: string;
  readonly body: Content;
  readonly panels: readonly Panel[];
  readonly summary: object;
  /** Beside those of the panels. */
  readonly tables?: Tables;
  /** Further files, by their names. */
  readonly texts?: Readonly<Record<string, string>>;
  /** By the folder in which each is saved. */
  readonly potentials?: Readonly<Record<string, Potential | undefined>>;
}

/** The files of a report: its page, its summary, its potentials and its tables. */
export function filesOf({
  title,
  body,
  panels,
  summary,
  tables,
  texts = {},
  potentials = {},
}: ReportParts): Files {
  const page = renderPage(
    title,
    body,
    panels.map(({ figure }) => figure),
    script,
  );
  const saved = Object.entries(potentials).flatMap(([folder, potential]) =>
    potential
      ? [...serialise(potentialKind, potential)].map(([name, bytes]) => [`${folder}/${name}`, bytes] as const)
      : [],
  );
  const parquet = [...panels.map((panel) => panel.tables), tables]
    .flatMap((group) => Object.entries(group ?? {}))
    .map(
      ([name, columns]) =>
        [
          `tables/${name}.parquet`,
          writeParquet(tableOf(columns), JSON.stringify({ table: name, version: 1 })),
        ] as const,
    );
  return new Map([
    ["report.html", Buffer.from(page)],
    ["summary.json", jsonBytes(summary)],
    ...Object.entries(texts).map(([name, text]) => [name, Buffer.from(text)] as const),
    ...saved,
    ...parquet,
  ]);
}
