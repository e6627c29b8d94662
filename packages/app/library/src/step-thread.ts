import { serveSteps } from "@eprnet/workflow";
import { catalogueWith } from "./catalogue.ts";

await serveSteps(async (plugins) => (await catalogueWith(plugins)).stages);
