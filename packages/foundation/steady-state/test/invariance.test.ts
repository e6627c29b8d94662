import { searchOf } from "@eprnet/attractors";
import { inLogarithms, logarithmicNames } from "@eprnet/dynamics";
import { loadModel } from "@eprnet/dynamics-registry";
import { circuitText, randomCircuit } from "@eprnet/dynamics-registry/test/circuits";
import { saved } from "@eprnet/dynamics-registry/test/files";
import { gridSolver } from "@eprnet/grid-solver";
import { Random } from "@eprnet/kernels";
import { runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { waysOutOf } from "../src/ways-out.ts";

const imported = (text) => loadModel({ model: saved("circuit.eq", text) });

/** The attractors in the first units, by their first gene. */
function statesOf(model, units) {
  const { sets, field } = searchOf(inLogarithms(model));
  const logarithmic = logarithmicNames(model);
  return sets
    .map(({ points }, label) => {
      const state = field.space.toModel(points);
      const position = units.map((unit, gene) => {
        const value = state[model.variables.findIndex(({ name }) => name === `g${gene}`)];
        return (logarithmic.includes(`g${gene}`) ? Math.exp(value) : value) / unit;
      });
      return { label, position };
    })
    .sort((a, b) => a.position[0] - b.position[0]);
}

/** Random switches, each also in other units, in another order and from other starts. Their attractors must agree. */
function* switchesOf(count) {
  const random = new Random("invariance", count);
  const decades = (most) => 10 ** (most * (2 * random.uniform() - 1));
  for (;;) {
    const genes = randomCircuit(count, random);
    const units = genes.map(() => decades(12));
    const order = [...random.shuffle(Int32Array.from(genes.keys()))];
    const changes = { units, order, pace: decades(6), starts: genes.map(() => decades(3)) };
    const [usual, other] = [imported(circuitText(genes)), imported(circuitText(genes, changes))];
    const [states, twins] = [
      statesOf(
        usual,
        units.map(() => 1),
      ),
      statesOf(other, units),
    ];
    expect(
      twins.map(({ position }, at) => position.map((value, gene) => value / states[at]?.position[gene])),
    ).toEqual(states.map(() => units.map(() => expect.closeTo(1, 3))));
    expect(logarithmicNames(other).toSorted()).toEqual(logarithmicNames(usual));
    if (states.length > 1) yield { usual, other, states, twins, ...changes };
  }
}

it("gives switches of two genes the same probabilities, to 5%", async () => {
  const weigh = async (model, states) => {
    const { kinetics } = (await runStage(gridSolver, {}, { model })).outputs.weighted;
    return states.map(({ label }) => kinetics.probabilities[label].value);
  };
  const { usual, other, states, twins } = switchesOf(2).next().value;
  const [first, second] = [await weigh(usual, states), await weigh(other, twins)];
  expect(Math.max(...first.map((value, at) => Math.abs(second[at] / value - 1)))).toBeLessThan(0.05);
});

// Simulated probabilities scatter by more than 5%. So each chosen noise is put on the same drift, where one solver finds its barriers.
it("gives switches of three genes the same Arrhenius weights, to 5%", () => {
  const switches = switchesOf(3);
  for (let trial = 0; trial < 4; trial++) {
    const { usual, other, units, order, pace } = switches.next().value;
    const diffusion = usual.variables.map(({ name }, gene) => {
      const at = order.indexOf(gene);
      const factor = Number.parseFloat(other.diffusion?.[at][at] ?? "1");
      const entry = logarithmicNames(usual).includes(name) ? `${factor}*${name}` : `${factor / units[gene]}`;
      return units.map((_, column) => (column === gene ? entry : "0"));
    });
    const search = searchOf(inLogarithms(usual));
    const [first, second] = [usual, { ...usual, noise: other.noise / pace, diffusion }].map(
      (model) => waysOutOf(inLogarithms(model), search).depths,
    );
    expect(Math.min(...first)).toBeGreaterThan(0);
    expect(Math.max(...first.map((depth, at) => Math.abs(second[at] - depth)))).toBeLessThan(Math.log(1.05));
  }
});
