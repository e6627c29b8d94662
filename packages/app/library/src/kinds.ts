export {
  enhancedKind as enhancedSamples,
  forceKind as force,
  modelKind as model,
  potentialKind as potential,
  reportKind as report,
  samplesKind as samples,
  scoreKind as score,
  weightedKind as weightedSamples,
} from "@eprnet/stage";
export { analysisKind as analysis } from "@eprnet/stage/kinds/analysis";
export { diagramKind as diagram } from "@eprnet/stage/kinds/diagram";
export { sensitivityKind as sensitivity } from "@eprnet/stage/kinds/sensitivity";
export { inferenceKind as inference, uncertaintyKind as uncertainty } from "@eprnet/stage/kinds/inference";
export { seriesKind as series } from "@eprnet/stage/kinds/series";
