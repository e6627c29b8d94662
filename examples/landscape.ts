import { evaluatePotential, landscape } from "eprnet";

const { summary, potential } = await landscape("double-well", { noise: 0.2, method: "grid" });
const { value } = evaluatePotential(potential, [[1.5, 1.5]]);
console.log(`${summary.attractors?.length} attractors, and a barrier of ${value[0].toFixed(2)}`);
