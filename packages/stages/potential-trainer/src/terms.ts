import type { Term, TermLayout } from "@eprnet/network";

export type Terms<Name extends string> = Partial<Record<Name, Term>>;

const LEFT_OUT: Term = { rows: { points: new Float64Array() }, strength: 0 };

/** A loss as terms with names. The kernels know terms by position, and only this class does so too. */
export class Loss<Name extends string> {
  readonly names: readonly Name[];
  readonly layouts: readonly TermLayout[];

  constructor(layouts: Readonly<Record<Name, TermLayout>>) {
    this.names = Object.keys(layouts) as Name[];
    this.layouts = Object.values(layouts);
  }

  /** Terms that are not given have no rows. */
  terms(given: Terms<Name>): Term[] {
    return this.names.map((name) => given[name] ?? LEFT_OUT);
  }

  positionOf(name: Name): number {
    return this.names.indexOf(name);
  }

  byName(values: readonly number[]): Record<Name, number> {
    return Object.fromEntries(this.names.map((name, at) => [name, values[at]])) as Record<Name, number>;
  }
}
