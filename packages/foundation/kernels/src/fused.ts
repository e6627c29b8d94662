import { setFlagsFromString } from "node:v8";
import assemble from "watr/compile";

const all = (value: number): string => `(f32x4.splat (f32.const ${value}))`;
const probe = `(module (func (export "probe") (result f32) (f32x4.extract_lane 0 (i32x4.relaxed_laneselect
  (f32x4.relaxed_madd ${all(2)} ${all(3)} (f32x4.relaxed_nmadd ${all(5)} ${all(7)} ${all(1)}))
  ${all(0)} (v128.const i64x2 -1 -1)))))`;

function detect(): boolean {
  const bytes = new Uint8Array(assemble(probe));
  // Node 20 keeps relaxed SIMD behind a flag; later versions have it on.
  if (!WebAssembly.validate(bytes)) setFlagsFromString("--experimental-wasm-relaxed-simd");
  if (!WebAssembly.validate(bytes)) return false;
  // Early drafts of the instructions ordered their operands differently.
  const run = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.probe as () => number;
  return run() === 2 * 3 + (1 - 5 * 7);
}

let available: boolean | undefined;

/** Whether relaxed SIMD is there, which also selects lanes in one instruction. */
export function hasFusedMultiplyAdd(): boolean {
  return (available ??= detect());
}
