// Stiff, deep and many-welled systems whose steady state is known exactly.
import { differentiate, parseFormula, printFormula } from "@eprnet/expressions";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";

/** A variable that is Gaussian about a function of its block's core, with the potential stiffness·(z − mean)²/2. */
interface Follower {
  readonly name: string;
  readonly mean: string;
  readonly stiffness: number;
  /** Multiplies its rate and its diffusion alike, which leaves the steady state as it is. */
  readonly mobility?: number;
}

/** Blocks are independent in the steady state, though the drift couples them. */
export interface Block {
  readonly core: readonly string[];
  readonly potential: string;
  readonly followers: readonly Follower[];
  /** The angular speed at which a core of two variables turns, carrying its followers along. */
  readonly turning?: number;
}

export interface HardSystem {
  readonly name: string;
  readonly noise: number;
  readonly blocks: readonly Block[];
  /** For each [u, v, ω], u gains the drift −ω ∂U/∂v and v the drift ω ∂U/∂u. */
  readonly couplings?: ReadonlyArray<readonly [string, string, number]>;
}

export const RANGE = [-2, 2] as const;

function switches(name: string, noise: number, tilts: readonly number[]): HardSystem {
  const blocks = tilts.map((tilt, at) => ({
    core: [`x${at}`],
    potential: `(x${at}^2 - 1)^2 + ${tilt}*x${at}`,
    followers: [{ name: `y${at}`, mean: `0.4*x${at}^2`, stiffness: 3 }],
  }));
  return {
    name,
    noise,
    blocks,
    couplings: tilts.map((_, at) => [`x${at}`, `y${(at + 1) % tilts.length}`, 0.6]),
  };
}

const ring = (means: readonly string[], turning = 3): Block => ({
  core: ["p", "q"],
  potential: "(p^2 + q^2 - 1)^2/4",
  followers: means.map((mean, at) => ({ name: `z${at}`, mean, stiffness: 1 })),
  turning,
});

/** Those on which the defaults were tuned. */
export const tuned: readonly HardSystem[] = [
  switches("switches-2-deep", 0.03, [0.015, -0.009]),
  switches("switches-3", 0.1, [0.05, -0.03, 0.08]),
  switches("switches-5", 0.1, [0.05, -0.03, 0.08, 0.015, -0.06]),
  {
    name: "stiff-switch",
    noise: 0.12,
    blocks: [
      {
        core: ["x"],
        potential: "(x^2 - 1)^2 + 0.06*x",
        followers: [10, 100, 1000].map((mobility, at) => ({
          name: `z${at}`,
          mean: "tanh(x)",
          stiffness: 1,
          mobility,
        })),
      },
    ],
  },
  {
    name: "nine-wells",
    noise: 0.08,
    blocks: [
      {
        core: ["a"],
        potential: "6.75*a^2*(a^2 - 1)^2 + 0.05*a",
        followers: [{ name: "u", mean: "tanh(a)", stiffness: 3 }],
      },
      {
        core: ["b"],
        potential: "6.75*b^2*(b^2 - 1)^2 - 0.03*b",
        followers: [
          { name: "v", mean: "0.5*b^2", stiffness: 3 },
          { name: "w", mean: "0.6*sin(2*b)", stiffness: 3 },
        ],
      },
    ],
    couplings: [
      ["a", "v", 0.4],
      ["b", "u", 0.5],
    ],
  },
  {
    name: "thin-valley",
    noise: 0.12,
    blocks: [
      {
        core: ["x"],
        potential: "(x^2 - 1)^2 + 0.08*x",
        followers: [
          { name: "u", mean: "0.6*sin(2*x)", stiffness: 100 },
          { name: "v", mean: "0.5*x^2", stiffness: 1000 },
          { name: "w", mean: "tanh(2*x)", stiffness: 300 },
        ],
      },
    ],
    couplings: [["x", "u", 0.3]],
  },
  { name: "cycle-3", noise: 0.002, blocks: [ring(["p*q"])] },
  { name: "cycle-6", noise: 0.01, blocks: [ring(["p*q", "p^2", "sin(2*q)", "p + q^2"])] },
  {
    name: "three-by-two",
    noise: 0.04,
    blocks: [
      {
        core: ["x"],
        potential: "x^2*(x^2 - 1.44)^2 + 0.03*x",
        followers: [{ name: "y", mean: "0.2*sin(2*x)", stiffness: 4 }],
      },
      { core: ["u"], potential: "0.45*(u^2 - 1)^2 - 0.02*u + 0.04*u^3", followers: [] },
    ],
    couplings: [
      ["x", "u", 0.5],
      ["u", "y", -0.8],
    ],
  },
  {
    name: "stiff-and-driven",
    noise: 0.08,
    blocks: [
      {
        core: ["x"],
        potential: "(x^2 - 1)^2 - 0.09*x",
        followers: [
          { name: "slow", mean: "0.3*x", stiffness: 2 },
          { name: "fast", mean: "0.5*x^2", stiffness: 1, mobility: 700 },
        ],
      },
    ],
    couplings: [["x", "slow", 0.7]],
  },
  {
    name: "two-rings",
    noise: 0.03,
    blocks: [ring(["p*q"], 2), { core: ["x"], potential: "0.35*(x^2 - 1)^2 + 0.02*x", followers: [] }],
    couplings: [["x", "z0", 0.5]],
  },
];

/** Those written after the tuning of accuracy ended. */
export const unseen: readonly HardSystem[] = [
  {
    name: "lopsided",
    noise: 0.07,
    blocks: [
      {
        core: ["a"],
        potential: "(a^2 - 1)^2 + 0.25*a",
        followers: [{ name: "b", mean: "0.3*a^3", stiffness: 5 }],
      },
      {
        core: ["c"],
        potential: "0.7*(c^2 - 1)^2 - 0.1*c",
        followers: [
          { name: "d", mean: "0.4*sin(c)", stiffness: 2 },
          { name: "e", mean: "0.2*c^2", stiffness: 4 },
        ],
      },
    ],
    couplings: [
      ["a", "c", 0.4],
      ["b", "d", -1],
      ["e", "a", 0.5],
    ],
  },
  {
    name: "stiff-ring",
    noise: 0.01,
    blocks: [
      {
        ...ring([], 1),
        followers: [
          { name: "z", mean: "p*q", stiffness: 1, mobility: 2000 },
          { name: "w", mean: "0.5*p", stiffness: 1, mobility: 50 },
        ],
      },
    ],
  },
];

export const namesOf = ({ blocks }: HardSystem): string[] =>
  blocks.flatMap(({ core, followers }) => [...core, ...followers.map(({ name }) => name)]);

/** The terms of a block's potential. Followers that are left out are integrated out. */
export const termsOf = (
  { potential, followers }: Block,
  kept = (_name: string): boolean => true,
): string[] => [
  potential,
  ...followers
    .filter(({ name }) => kept(name))
    .map(({ name, mean, stiffness }) => `${stiffness}*(${name} - (${mean}))^2/2`),
];

export const mobilityOf = ({ blocks }: HardSystem, name: string): number =>
  blocks.flatMap(({ followers }) => followers).find((follower) => follower.name === name)?.mobility ?? 1;

const slope = (formula: string, name: string): string =>
  `(${printFormula(differentiate([parseFormula(formula)], name)[0])})`;
const potentialOf = ({ blocks }: HardSystem): string => blocks.flatMap((block) => termsOf(block)).join(" + ");

/** The part of a variable's drift that circulates. */
export function circulationOf(system: HardSystem, name: string): string {
  const { blocks, couplings = [] } = system;
  const coupled = couplings.flatMap(([u, v, rate]) =>
    name === u || name === v
      ? `${name === u ? -rate : rate}*${slope(potentialOf(system), name === u ? v : u)}`
      : [],
  );
  const carried = blocks.flatMap(({ core: [p, q], followers, turning }) => {
    const place =
      name === p || name === q ? name : followers.find((follower) => follower.name === name)?.mean;
    return turning && place ? `${turning}*(${p}*${slope(place, q)} - ${q}*${slope(place, p)})` : [];
  });
  return [...coupled, ...carried].join(" + ") || "0";
}

export function writeHardSystem(system: HardSystem, folder: string): string {
  const [names, potential] = [namesOf(system), potentialOf(system)];
  const mobilities = names.map((name) => mobilityOf(system, name));
  const variables = names.map((name, axis) => [
    name,
    {
      range: [...RANGE],
      drift: `-${mobilities[axis]}*${slope(potential, name)} + ${circulationOf(system, name)}`,
    },
  ]);
  const diffusion = mobilities.some((mobility) => mobility !== 1)
    ? mobilities.map((mobility, row) => names.map((_, column) => (row === column ? Math.sqrt(mobility) : 0)))
    : undefined;
  const file = join(folder, `${system.name}.yaml`);
  writeFileSync(
    file,
    stringify({
      name: system.name,
      noise: system.noise,
      variables: Object.fromEntries(variables) as unknown,
      diffusion,
      potential,
    }),
  );
  return file;
}
