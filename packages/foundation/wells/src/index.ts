export { boxBelow } from "./box.ts";
export { type Cells, findCells, type SampledPotential } from "./cells/cells.ts";
export { type Cuts, cutsBetween, type FluxBalance, fluxBalance } from "./cells/cuts.ts";
export { basinMasses, type Mass } from "./cells/masses.ts";
export { type Heights, heightsOf } from "./heights.ts";
export { type Landscape, landscapeOf } from "./landscape.ts";
export { boundingBox, withMinimumAtZero } from "./minimum.ts";
export { integrateBasins } from "./quadrature.ts";
export { topographyOf } from "./topography/topography.ts";
