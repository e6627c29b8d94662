import { quoted } from "../draft.ts";

/** A gene and its regulators. Only multiplied rates have those that act on its decay. */
export interface Gene {
  readonly name: string;
  readonly activators: readonly string[];
  readonly repressors: readonly string[];
  readonly stabilisers?: readonly string[];
  readonly degraders?: readonly string[];
}

export interface NetworkRates {
  readonly parameters: Record<string, number>;
  /** Each parameter of one gene or edge that only repeats a shared one, with that one's name. */
  readonly follows: Record<string, string>;
  /** One formula for each gene. */
  readonly drifts: string[];
  /** The rate law in words. */
  readonly law: string;
}

/** The parameters of a rate law: a shared value for each role, and any of one gene or edge that is `given`, or with `links` all of those. */
export class RateParameters<Role extends string> {
  readonly values: Record<string, number>;
  readonly follows: Record<string, string> = {};
  private readonly genes: ReadonlySet<string>;

  constructor(
    genes: readonly Gene[],
    defaults: Readonly<Record<Role, number>>,
    private readonly given: Readonly<Record<string, number>>,
    private readonly links: boolean,
  ) {
    this.genes = new Set(genes.map(({ name }) => name));
    this.values = Object.fromEntries(
      Object.entries<number>(defaults).map(([role, value]) => [
        this.shared(role),
        given[this.shared(role)] ?? value,
      ]),
    );
  }

  /** A name that no gene has. */
  shared(role: string): string {
    return this.genes.has(role) ? `hill_${role}` : role;
  }

  /** A name such as k_GENE or n_SOURCE_TARGET, if it is given. */
  own(role: string, ...owners: readonly string[]): string | undefined {
    const name = [role, ...owners].join("_");
    if (!Object.hasOwn(this.given, name) || this.genes.has(name)) return undefined;
    this.values[name] = this.given[name];
    return name;
  }

  symbol(role: Role, ...owners: readonly string[]): string {
    const [name, shared, own] = [[role, ...owners].join("_"), this.shared(role), this.own(role, ...owners)];
    if (own || !this.links || this.genes.has(name)) return quoted(own ?? shared);
    [this.values[name], this.follows[name]] = [this.values[shared], quoted(shared)];
    return quoted(name);
  }

  value(role: Role, ...owners: readonly string[]): number {
    return this.values[this.own(role, ...owners) ?? this.shared(role)];
  }
}
