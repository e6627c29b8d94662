import { type Operator, operators } from "./operators.ts";

/** An immutable formula. Nodes may be shared, so every traversal must visit each node once. */
export type Expression =
  | { readonly op: "number"; readonly value: number }
  | { readonly op: "symbol"; readonly name: string }
  | { readonly op: Operator; readonly args: readonly Expression[] };

export const constant = (value: number): Expression => ({ op: "number", value });
export const symbol = (name: string): Expression => ({ op: "symbol", name });

export const isConstant = (node: Expression, value: number): boolean =>
  node.op === "number" && node.value === value;

function identity(op: Operator, [a, b, c]: readonly Expression[]): Expression | undefined {
  switch (op) {
    case "add":
      return isConstant(a, 0) ? b : isConstant(b, 0) ? a : undefined;
    case "sub":
      return isConstant(b, 0) ? a : isConstant(a, 0) ? apply("neg", b) : undefined;
    case "mul":
      if (isConstant(a, 0) || isConstant(b, 1)) return a;
      return isConstant(b, 0) || isConstant(a, 1) ? b : undefined;
    case "div":
      return isConstant(a, 0) || isConstant(b, 1) ? a : undefined;
    case "neg":
      return a.op === "neg" ? a.args[0] : undefined;
    case "log":
      return a.op === "exp" ? a.args[0] : undefined;
    case "pow":
      return isConstant(b, 1) ? a : isConstant(b, 0) ? constant(1) : undefined;
    case "if":
      if (a.op === "number") return a.value !== 0 ? b : c;
      return b.op === "number" && isConstant(c, b.value) ? b : undefined;
    default:
      return undefined;
  }
}

/** Builds a node, folding constants and dropping zeros and ones. */
export function apply(op: Operator, ...args: readonly Expression[]): Expression {
  const values = args.flatMap((arg) => (arg.op === "number" ? [arg.value] : []));
  if (values.length < args.length) return identity(op, args) ?? { op, args };
  const compute: (...inputs: number[]) => number = operators[op];
  return constant(compute(...values));
}

export const add = (a: Expression, b: Expression): Expression => apply("add", a, b);
export const sub = (a: Expression, b: Expression): Expression => apply("sub", a, b);
export const mul = (a: Expression, b: Expression): Expression => apply("mul", a, b);
export const div = (a: Expression, b: Expression): Expression => apply("div", a, b);
export const sum = (terms: readonly Expression[]): Expression => terms.reduce(add, constant(0));

/** Computes a value for each node from those of its arguments. Iterative, as a long sum is a deep tree. */
export function fold<Value>(
  roots: readonly Expression[],
  visit: (node: Expression, args: readonly Value[]) => Value,
): Value[] {
  const done = new Map<Expression, Value>();
  const pending = roots.toReversed();
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    const args = "args" in node ? node.args : [];
    const waiting = args.filter((arg) => !done.has(arg));
    if (waiting.length > 0) {
      pending.push(...waiting.reverse());
      continue;
    }
    pending.pop();
    if (!done.has(node))
      done.set(
        node,
        visit(
          node,
          args.map((arg) => done.get(arg)!),
        ),
      );
  }
  return roots.map((root) => done.get(root)!);
}

/** Replaces the symbols that `lookup` knows, and simplifies. */
export const substitute = (root: Expression, lookup: (name: string) => Expression | undefined): Expression =>
  substituteInEach([root], lookup)[0];

/** The same for several formulas, which go on sharing their nodes. */
export function substituteInEach(
  roots: readonly Expression[],
  lookup: (name: string) => Expression | undefined,
): Expression[] {
  return fold<Expression>(roots, (node, args) => {
    if (node.op === "symbol") return lookup(node.name) ?? node;
    return node.op === "number" ? node : apply(node.op, ...args);
  });
}

export function symbolsOf(...roots: readonly Expression[]): Set<string> {
  const names = new Set<string>();
  fold(roots, (node) => node.op === "symbol" && names.add(node.name));
  return names;
}

/** The value of a formula at one point. Slow and simple; `compileFormulas` is the fast way. */
export function evaluate(root: Expression, lookup: (name: string) => number): number {
  return fold<number>([root], (node, args) => {
    if (node.op === "symbol") return lookup(node.name);
    if (node.op === "number") return node.value;
    const compute: (...inputs: number[]) => number = operators[node.op];
    return compute(...args);
  })[0];
}
