import * as Effect from "effect/Effect";
import * as Schema from "effect/Schema";

export const Positive = Schema.Finite.check(Schema.isGreaterThan(0));
export const NonNegative = Schema.Finite.check(Schema.isGreaterThanOrEqualTo(0));
export const Count = Schema.Int.check(Schema.isGreaterThan(0));

export const Range = Schema.Tuple([Schema.Finite, Schema.Finite]).check(
  Schema.makeFilter(([low, high]) => low < high || "Expected [low, high] with low below high"),
);

/** A plugin in JavaScript may name a schema that eprnet does not export. */
function known<S extends Schema.Top>(schema: S, description: string): S {
  if (Schema.isSchema(schema)) return schema;
  throw new TypeError(
    `The parameter described as "${description}" has no schema. eprnet's Schema has Finite for a number, and Int, Positive, NonNegative, Count, String, Boolean, Literals, Array, Tuple, Record, Struct and Union`,
  );
}

/** A parameter that must be given. */
export function required<S extends Schema.Top>(schema: S, description: string): S["Rebuild"] {
  return known(schema, description).annotate({ description });
}

/** A parameter that may be left out; its description says what happens then. */
export function optional<S extends Schema.Top>(
  schema: S,
  description: string,
): Schema.optionalKey<S["Rebuild"]> {
  return Schema.optionalKey(known(schema, description).annotate({ description }));
}

/** A parameter with a default. */
export function defaulted<S extends Schema.Top>(
  schema: S,
  value: S["Type"] & S["Rebuild"]["Encoded"],
  description: string,
): Schema.withDecodingDefaultKey<S["Rebuild"]> {
  return Schema.withDecodingDefaultKey<S["Rebuild"]>(Effect.succeed(value))(
    known(schema, description).annotate({ description, default: value }),
  );
}

export const seed = defaulted(Schema.Int, 0, "Names the random numbers; the same seed gives the same bytes.");
