export { boxBelow } from "./box.ts";
export { type Cells, LEAST_BARRIER, type SampledPotential, findCells } from "./cells/cells.ts";
export { type Cuts, type FluxBalance, cutsBetween, fluxBalance } from "./cells/cuts.ts";
export { type Mass, basinMasses } from "./cells/masses.ts";
export { Whitening } from "./cells/whitening.ts";
export { type Heights, heightsOf } from "./heights.ts";
export { type Landscape, landscapeOf } from "./landscape.ts";
export { boundingBox, withMinimumAtZero } from "./minimum.ts";
export { topographyOf } from "./topography/topography.ts";
