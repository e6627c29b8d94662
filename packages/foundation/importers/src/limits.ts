/** What a model file may hold. Each is far above real use, and low enough that passing it is found quickly. */
export const LIMITS = {
  bytes: 32 * 2 ** 20,
  /** YAML, XPPAUT and network files carry no annotations, so they are much smaller. */
  plainBytes: 4 * 2 ** 20,
  variables: 1000,
  /** Parameters, definitions and variables together, or the edges of a network. */
  names: 20_000,
  /** Of XML elements, of brackets and of calls. */
  nesting: 200,
  /** Numbers, names and operations in all formulas, with every call written out. */
  terms: 500_000,
};

export const TOO_MANY_NAMES = `The model has more than ${LIMITS.names} names, which is the limit.`;

export const tooLarge = (limit: number): string =>
  `The file is larger than the limit of ${limit / 2 ** 20} MB.`;
