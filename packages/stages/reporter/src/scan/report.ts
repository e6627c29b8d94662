import { badInput, type Report, type StepRecord } from "@eprnet/stage";
import { inOwnUnits } from "../figures/own-units.ts";
import { filesOf } from "../files.ts";
import { coordinatesFor, diagramPanel } from "./diagram.ts";
import { scanBody, type ScanPanels } from "./html.ts";
import { framesOf, sliderPanel } from "./landscapes.ts";
import { summariseScan } from "./summary.ts";
import { scanTables } from "./tables.ts";
import { trendPanels } from "./trends.ts";
import { type ScanInputs, scannedValues } from "./values.ts";
import { waddingtonPanels } from "./waddington.ts";
import { scanHeadlines } from "./words.ts";

export function reportOnScan(
  inputs: ScanInputs,
  upstream: readonly StepRecord[],
  effort: number | undefined,
): Report {
  const { diagram } = inputs;
  const models = inputs.models.flatMap(({ value }) => value ?? []);
  const [model] = diagram.values.flatMap((value) =>
    models.filter(({ parameters }) => parameters[diagram.parameter] === value),
  );
  if (!model)
    throw badInput(`"models" are not those from which the diagram of "${diagram.parameter}" was made.`);
  const scanned = scannedValues(inputs);
  const summary = summariseScan(model, diagram, scanned, upstream, effort);
  const frames = framesOf(scanned, summary);
  const isDrawn = frames.some(Boolean);
  const coordinates = coordinatesFor(model, diagram, summary.view);
  const diagrams = coordinates.map((coordinate, at) =>
    diagramPanel(diagram, summary, coordinate, at === 0 ? "diagram" : "second-diagram"),
  );
  const panels: ScanPanels = {
    opening: isDrawn ? [diagrams[0], inOwnUnits(model, sliderPanel(frames, summary))] : diagrams,
    diagrams: isDrawn ? diagrams.slice(1) : [],
    waddington: isDrawn
      ? waddingtonPanels(frames, diagram, summary, coordinates[0]).map((panel) => inOwnUnits(model, panel))
      : [],
    trends: trendPanels(summary, diagram),
  };
  const potentials = scanned.flatMap(({ subject }, at) =>
    (["potential", "reduced"] as const).map(
      (which) =>
        [
          `${summary.values[at].folder}/${which}`,
          subject?.[which] && { ...subject[which], snapshots: undefined },
        ] as const,
    ),
  );
  const files = filesOf({
    title: `${model.name}: a scan of ${diagram.parameter}`,
    body: scanBody(model, summary, panels),
    panels: Object.values(panels).flat(),
    summary,
    tables: scanTables(summary, diagram),
    potentials: Object.fromEntries(potentials),
  });
  return { headlines: scanHeadlines(summary), files };
}
