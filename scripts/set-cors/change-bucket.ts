// One bucket's change: read, show, ask, back up, write, and wait until the store agrees.
import { setTimeout as sleep } from "node:timers/promises";
import { takesAccessAway } from "../../infra/cors/coverage.ts";
import { type CorsRule, sameRules } from "../../infra/cors/rule.ts";
import { Failure } from "../support/command.ts";
import { markSure, saveBackup } from "./backups.ts";
import { confirm } from "./confirm.ts";
import { diffRules } from "./diff.ts";
import type { Plan } from "./plans.ts";
import type { Store } from "./store.ts";
import { StoreFailure } from "./store-errors.ts";
import { inTurn, isTerminal, print, type Stream, talk, talkInTurn } from "./terminal.ts";

export interface ChangeOptions {
  dryRun: boolean;
  yes: boolean;
  force: boolean;
  json: boolean;
  /** Nothing is written without a yes, even if the change only adds. */
  needsConsent?: boolean;
  /** How long the store may take to show the change. R2 takes up to 30 seconds. */
  patienceMs: number;
}

export interface Outcome {
  bucket: string;
  status: "changed" | "unchanged" | "would-change" | "declined" | "failed";
  /** Absent when the rules could not be read. */
  before?: CorsRule[];
  after?: CorsRule[];
  backup?: string;
  error?: string;
}

type RuleStore = Pick<Store, "identity" | "read" | "write">;

export async function changeBucket(
  store: RuleStore,
  bucket: string,
  wanted: CorsRule[] | Plan,
  options: ChangeOptions,
): Promise<Outcome> {
  const outcome: Outcome = { bucket, status: "failed" };
  try {
    const before = await readCurrent(store, bucket, !Array.isArray(wanted), options.force);
    const { rules: after, notes } = Array.isArray(wanted) ? { rules: wanted, notes: [] } : wanted(before ?? []);
    Object.assign(outcome, { before, after });
    const isSame = before !== undefined && sameRules(before, after);
    const agreed = await inTurn(() => {
      for (const note of notes) talk(`${bucket}: ${note}`);
      return isSame ? undefined : showAndAsk(bucket, before, after, options);
    });
    if (isSame) return { ...outcome, status: "unchanged" };
    if (options.dryRun) return { ...outcome, status: "would-change" };
    if (agreed === false) return { ...outcome, status: "declined" };
    // S3 has no conditional write, and this bucket may have waited a long time for its answer.
    if (agreed && before && !sameRules(before, await store.read(bucket)))
      throw new Failure("Its rules changed while you were asked. Run the command again.");

    outcome.backup = before && (await backUp(store, bucket, before, options.force));
    await write(store, bucket, after);
    outcome.backup &&= markSure(outcome.backup);
    if (before) await waitUntilShown(store, bucket, after, options.patienceMs);
    return { ...outcome, status: "changed" };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { ...outcome, error: error.message };
  }
}

/** Gives the user's answer, or undefined if nobody was asked. */
async function showAndAsk(
  bucket: string,
  before: CorsRule[] | undefined,
  after: CorsRule[],
  { json, dryRun, yes, needsConsent }: ChangeOptions,
): Promise<boolean | undefined> {
  const diff = (stream: Stream): string => [`${bucket}:`, ...diffRules(before ?? [], after, stream)].join("\n");
  if (!json) print(diff("stdout"));
  const takesAway = before !== undefined && takesAccessAway(before, after);
  if (dryRun || yes || !(takesAway || needsConsent)) return undefined;
  const shown = isTerminal("stdout") && !json ? "" : `${diff("stderr")}\n`;
  const agreed = await confirm(
    `${shown}This ${takesAway ? "takes access away on" : "changes the rules of"} ${bucket}. Go on?`,
  );
  if (agreed === undefined && needsConsent)
    throw new Failure("There is no terminal to ask on, so nothing was changed. Add --yes to agree to this change.");
  return agreed;
}

async function readCurrent(
  store: RuleStore,
  bucket: string,
  isNeeded: boolean,
  force: boolean,
): Promise<CorsRule[] | undefined> {
  try {
    return await store.read(bucket);
  } catch (error) {
    if (!(error instanceof StoreFailure)) throw error;
    if (isNeeded) throw new Failure(`${error.message} This change needs the current rules, so nothing was changed.`);
    if (!force || error.isWrongPlace || error.answer.code === "NoCredentials")
      throw new Failure(`${error.message}${error.isDenial ? " --force overwrites them unseen, with no backup." : ""}`);
    await talkInTurn(`${bucket}: going on with no backup and no check. ${error.message}`);
    return undefined;
  }
}

async function backUp(
  store: RuleStore,
  bucket: string,
  rules: CorsRule[],
  force: boolean,
): Promise<string | undefined> {
  try {
    return saveBackup(store.identity, bucket, rules);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (!force) throw new Failure(`${error.message} Nothing was changed; --force goes on without a backup.`);
    await talkInTurn(`${bucket}: going on with no backup. ${error.message}`);
    return undefined;
  }
}

const beingWritten = new Set<string>();

const mayHaveGoneThrough = (bucket: string): string =>
  `The change may have gone through: look with \`set-cors get ${bucket}\`.`;

function onInterrupt(): void {
  for (const bucket of beingWritten) talk(`${bucket}: interrupted. ${mayHaveGoneThrough(bucket)}`);
  // This listener ran once, so the signal now ends the process as a shell expects.
  process.kill(process.pid, "SIGINT");
}

async function write(store: RuleStore, bucket: string, rules: CorsRule[]): Promise<void> {
  if (!process.listeners("SIGINT").includes(onInterrupt)) process.once("SIGINT", onInterrupt);
  beingWritten.add(bucket);
  try {
    await store.write(bucket, rules);
  } catch (error) {
    if (!(error instanceof StoreFailure) || error.changedNothing) throw error;
    throw new Failure(`${error.message} ${mayHaveGoneThrough(bucket)}`);
  } finally {
    beingWritten.delete(bucket);
  }
}

async function waitUntilShown(store: RuleStore, bucket: string, rules: CorsRule[], patienceMs: number): Promise<void> {
  // Some stores drop ids, and give 0 for a max age that was not set.
  const essence = (list: CorsRule[]): CorsRule[] =>
    list.map((rule) => ({ ...rule, id: undefined, maxAgeSeconds: rule.maxAgeSeconds ?? 0 }));
  const deadline = Date.now() + patienceMs;
  for (let pause = 100; ; pause = Math.min(pause * 2, 3000)) {
    const shown = await store.read(bucket).catch((error: Error) => {
      throw new Failure(`The change was written, but could not be read back. ${error.message}`);
    });
    if (sameRules(essence(shown), essence(rules))) return;
    if (Date.now() > deadline) {
      const wasabi = rules.length === 0 ? " Wasabi, for one, goes back to default rules after a delete." : "";
      throw new Failure(
        `The store took the change, but still shows other rules. Look with \`set-cors get ${bucket}\`.${wasabi}`,
      );
    }
    if (pause === 800) await talkInTurn(`${bucket}: written; waiting for the store to show it...`);
    await sleep(pause);
  }
}
