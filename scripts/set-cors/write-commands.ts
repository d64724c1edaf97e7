// The commands that change buckets, many at a time.
import { basename } from "node:path";
import { toApi } from "../../infra/cors/dialects/render.ts";
import type { LintFinding } from "../../infra/cors/lint.ts";
import type { CorsRule } from "../../infra/cors/rule.ts";
import { shellWord } from "../../infra/support/text.ts";
import type { Arguments } from "./arguments.ts";
import { type ChangeOptions, changeBucket, type Outcome } from "./change-bucket.ts";
import { merging, type Plan, removing } from "./plans.ts";
import { Store } from "./store.ts";
import { storeOptions } from "./store-options.ts";
import { printJson, talk, talkInTurn } from "./terminal.ts";

const AT_ONCE = 16;

export async function setRules(
  args: Arguments,
  buckets: string[],
  rules: CorsRule[],
  findings: LintFinding[],
): Promise<number> {
  const store = await Store.open(storeOptions(args));
  return changeAll(args, store, buckets, args.has("merge") ? merging(rules, store.identity) : rules, findings);
}

export async function removeOrigins(args: Arguments, origins: string[]): Promise<number> {
  const buckets = args.buckets();
  return changeAll(args, await Store.open(storeOptions(args)), buckets, removing(origins), []);
}

export function changeOptions(args: Arguments): ChangeOptions {
  const [dryRun, yes, force, json] = [args.has("dry-run"), args.has("yes"), args.has("force"), args.has("json")];
  return { dryRun, yes, force, json, patienceMs: 60_000 };
}

export function outcomeAsJson(outcome: Outcome): object {
  return { ...outcome, before: outcome.before?.map(toApi), after: outcome.after?.map(toApi) };
}

/** It names the backup, so that it also reverts any later change, such as the next one of `why --fix`. */
function undoCommand(bucket: string, backup: string, { endpoint }: Store, args: Arguments): string {
  const flags = { to: basename(backup, ".json"), endpoint, profile: args.value("profile") };
  const words = Object.entries(flags).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
  return ["set-cors", "undo", bucket, ...words].map(shellWord).join(" ");
}

export function summary({ bucket, status, backup, error }: Outcome, store: Store, args: Arguments): string {
  return {
    changed: `done.${backup ? ` \`${undoCommand(bucket, backup, store, args)}\` goes back to ${backup}` : ""}`,
    unchanged: "no change.",
    "would-change": "dry run, nothing written.",
    declined: "left as it was.",
    failed: `failed. ${error}${backup ? ` The earlier rules are in ${backup}` : ""}`,
  }[status];
}

export async function changeAll(
  args: Arguments,
  store: Store,
  buckets: string[],
  wanted: CorsRule[] | Plan,
  findings: LintFinding[],
): Promise<number> {
  const options = changeOptions(args);
  const outcomes: Outcome[] = [];
  const queue = buckets.entries();
  let finished = 0;
  const work = async (): Promise<void> => {
    for (const [index, bucket] of queue) {
      const outcome = await changeBucket(store, bucket, wanted, options);
      outcomes[index] = outcome;
      await talkInTurn(
        `${buckets.length > 1 ? `[${++finished}/${buckets.length}] ` : ""}${bucket}: ${summary(outcome, store, args)}`,
      );
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));

  const undone = outcomes
    .filter(({ status }) => status === "failed" || status === "declined")
    .map(({ bucket }) => bucket);
  if (buckets.length > 1 && undone.length > 0)
    talk(`${undone.length} of ${buckets.length} not done: ${undone.join(" ")}`);
  if (options.json) printJson({ ok: undone.length === 0, findings, results: outcomes.map(outcomeAsJson) });
  return undone.length === 0 ? 0 : 1;
}
