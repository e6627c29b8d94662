import assemble from "watr/compile";

/** Modules by their text. One that is used again needs no assembling, and starts with V8's optimised code. */
const modules = new Map<string, WebAssembly.Module>();
const KEPT_MODULES = 48;

const unsigned = (value: number): number[] =>
  value < 128 ? [value] : [(value % 128) + 128, ...unsigned(value >> 7)];
const sized = (bytes: ArrayLike<number> & Iterable<number>): number[] => [
  ...unsigned(bytes.length),
  ...bytes,
];

/** The custom section from which profilers and stack traces take the functions' names. */
function nameSection(names: readonly string[]): Uint8Array {
  const [CUSTOM, FUNCTION_NAMES] = [0, 1];
  const entries = names.flatMap((name, index) => [...unsigned(index), ...sized(Buffer.from(name))]);
  const content = [
    ...sized(Buffer.from("name")),
    FUNCTION_NAMES,
    ...sized([...unsigned(names.length), ...entries]),
  ];
  return Uint8Array.from([CUSTOM, ...sized(content)]);
}

/** `names` are those of the module's functions, imported ones first. */
export function compiled(text: string, names: readonly string[]): WebAssembly.Module {
  const module =
    modules.get(text) ?? new WebAssembly.Module(Buffer.concat([assemble(text), nameSection(names)]));
  // The first key is then that of the module which has gone unused longest.
  modules.delete(text);
  modules.set(text, module);
  if (modules.size > KEPT_MODULES) modules.delete(modules.keys().next().value!);
  return module;
}
