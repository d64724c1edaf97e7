// What the server says on its console: "ready", "step: …", "failed: …" or "stopping: …".
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";

const LINE = /(?:(\d{4}-\d\d-\d\dT[\d:]{8}Z) )?shoestring-vpn: ([^\r\n]*)/g;

/** The console may still hold an earlier start's lines. A server from before lines had times is taken at its word. */
export function wordsSince(consoleText: string, since: Date): string[] {
  return [...consoleText.matchAll(LINE)].flatMap(([, time, words = ""]) =>
    time && new Date(time) < since ? [] : [words],
  );
}

const failuresSinceReady = (words: string[]): string[] =>
  words.slice(words.lastIndexOf("ready") + 1).filter((said) => said.startsWith("failed: "));

/** The failure that the last of `words` reports, or whose step it tries again. */
export function currentFailure(words: string[]): string | undefined {
  const failure = failuresSinceReady(words).at(-1);
  return [failure, failure?.replace("failed: ", "step: ")].includes(words.at(-1)) ? failure : undefined;
}

export const isReady = (words: string[]): boolean => words.at(-1) === "ready";

export const isStopping = (words: string[]): boolean => Boolean(words.at(-1)?.startsWith("stopping: "));

export const isFailingAtStore = (words: string[]): boolean => /(sync|read) users/.test(currentFailure(words) ?? "");

/** The last of `words`. A step that is being tried again comes with the failure before it. */
export function summaryOf(words: string[]): string {
  const last = words.at(-1) ?? "nothing from it on the console yet";
  return (currentFailure(words) ?? last) === last ? last : `${last}, which has failed before`;
}

/** Waiting does not mend this. A start's first few reads may fail while the network or a new role comes up. */
export function cannotReadStore(words: string[]): boolean {
  const tries = failuresSinceReady(words).filter((said) => said.startsWith("failed: read users"));
  return tries.length >= 5 || Boolean(words.at(-1)?.startsWith("failed: sync users"));
}

export const STORE_FIX = say`A parameter or the instance's role may have been changed outside Pulumi. Run: ${command.upRefresh}`;
