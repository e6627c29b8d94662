export { gaussiansOf } from "./gaussians.ts";
export { plainSamples } from "./plain.ts";
export { TOLERANCE, weigh } from "./rates.ts";
export { joined } from "./samples.ts";
export { spreadOverView } from "./spread.ts";
