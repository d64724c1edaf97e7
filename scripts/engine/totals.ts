import { stripVTControlCharacters } from "node:util";

/** "5 created" from the totals that end Pulumi's output. */
export function totalsIn(output: string): string {
  const plain = stripVTControlCharacters(output);
  return [
    ...plain
      .slice(plain.lastIndexOf("\nResources:"))
      .matchAll(/^ +[-+~]* *(\d+ [a-z ]+|\d+ changes?\. \d+ unchanged)$/gm),
  ]
    .map(([, total = ""]) => total.replace(/^\d+ changes?\. /, ""))
    .join(", ");
}
