import { ModelFile } from "@eprnet/importers";
import type { AnyStage } from "@eprnet/stage";
import { WorkflowFile } from "@eprnet/workflow";
import * as JsonSchema from "effect/JsonSchema";
import * as Schema from "effect/Schema";
import { catalogueWith } from "./catalogue.ts";

type Node = JsonSchema.JsonSchema & {
  properties?: Record<string, Node>;
  additionalProperties?: Node | boolean;
};

const REFERENCE = { $ref: "#/definitions/reference" };

/** Draft 7, which the most editors know. */
const draft7 = (schema: Schema.Top): Node =>
  JsonSchema.toDocumentDraft07(Schema.toJsonSchemaDocument(schema, { onExcessProperty: "error" })).schema;

/** Lets a reference to the matrix stand for a value, or for any part of it. */
function orReference({ description, default: fallback, ...node }: Node): Node {
  const widen = (part: unknown): unknown =>
    Array.isArray(part) ? part.map(widen) : typeof part === "object" ? orReference(part as Node) : part;
  for (const key of ["items", "additionalProperties", "anyOf"]) if (key in node) node[key] = widen(node[key]);
  node.properties &&= Object.fromEntries(
    Object.entries(node.properties).map(([key, part]) => [key, orReference(part)]),
  );
  return { description, default: fallback, anyOf: [node, REFERENCE] };
}

/** What `in` and `with` may hold when a step names this stage. */
function stepOf({ name, inputs, parameters }: AnyStage): Node {
  const ports = Object.entries(inputs);
  const wiring: Node = {
    type: "object",
    properties: Object.fromEntries(
      ports.map(([port, { kind, description, gathers }]) => [
        port,
        {
          type: gathers ? ["string", "array"] : "string",
          description: `${description} The name of a step that gives ${kind.name}.`,
        },
      ]),
    ),
    required: ports.filter(([, { optional }]) => !optional).map(([port]) => port),
    additionalProperties: false,
  };
  const consequence = { properties: { in: orReference(wiring), with: orReference(draft7(parameters)) } };
  // oxlint-disable-next-line unicorn/no-thenable -- the keyword is JSON Schema's
  return { if: { properties: { stage: { const: name } }, required: ["stage"] }, then: consequence };
}

function workflowSchema(stages: readonly AnyStage[]): Node {
  const schema = draft7(WorkflowFile);
  const step = schema.properties!.steps.additionalProperties as Node;
  // Any text is allowed beside the known names, since a plugin may add stages.
  step.properties!.stage.anyOf = [
    ...stages.map(({ name, description }) => ({ const: name, description })),
    { type: "string" },
  ];
  step.allOf = stages.map(stepOf);
  return { ...schema, definitions: { reference: { type: "string", pattern: "^\\$" } } };
}

export async function schemaOf(kind: "workflow" | "model", plugins?: readonly string[]): Promise<object> {
  const { stages } = await catalogueWith(plugins);
  const schema = kind === "model" ? draft7(ModelFile) : workflowSchema(stages.map(({ stage }) => stage));
  return { $schema: "http://json-schema.org/draft-07/schema#", title: `eprnet ${kind}`, ...schema };
}
