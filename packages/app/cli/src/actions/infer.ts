import { infer, type InferOptions } from "@eprnet/library/infer";
import { write } from "../output.ts";
import { printRemarks } from "../remarks.ts";

export async function printInferred(file: string, flags: InferOptions): Promise<void> {
  const { text, warnings } = await infer(file, flags);
  printRemarks({ warnings });
  write(text);
}
