// The parts of Effect's Schema that a stage's parameters need, from the copy that decodes them.
export { Count, NonNegative, Positive } from "@eprnet/stage";
export { Array, Boolean, Finite, Int, Literals, Record, String, Struct, Tuple, Union } from "effect/Schema";
