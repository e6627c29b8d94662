import type { Form } from "../potential.ts";
import network from "./network.ts";

/** A network with formulas of the drift among its inputs, which its settings hold. */
export default { ...network, name: "drift-network" } satisfies Form;
