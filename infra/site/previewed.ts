// A preview and the update after it are two runs of the program, and a preview cannot write to state.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import type { Rule } from "./rule-plan.ts";

/** Leaves out a rule that was added while the user read the preview. With no preview, the update names them itself. */
export function asPreviewed(dropped: Rule[], siteKey: string): Rule[] {
  const note = join(tmpdir(), `shoestring-drop-${process.getuid?.()}-${siteKey}`);
  const isPreview = pulumi.runtime.isDryRun();
  const named = !isPreview && existsSync(note) ? readFileSync(note, "utf8").split(" ") : undefined;
  rmSync(note, { force: true });
  if (isPreview) writeFileSync(note, dropped.map(({ id }) => id).join(" "), { flag: "wx" });
  return dropped.filter(({ id }) => named?.includes(id) ?? true);
}
