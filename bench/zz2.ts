import { loadModel } from "@eprnet/dynamics-registry";
import { inLogarithms } from "@eprnet/dynamics";
import { searchOf } from "@eprnet/attractors";
import { writeFileSync } from "node:fs";
for (const m of process.argv.slice(2)) {
  const model = inLogarithms(
    loadModel({
      model: /^\d/.test(m) ? `/work/shared/inputs/biomodels/BIOMD0000000${m}.xml` : m,
      holdExtinct: true,
    }),
  );
  const s = searchOf(model);
  writeFileSync(
    `/tmp/w/m/${m}.json`,
    JSON.stringify({ model, start: [...s.field.space.toModel(s.sets[0].points)] }),
  );
}
