// Starting, stopping and describing the server.

import { setTimeout as sleep } from "node:timers/promises";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { printable } from "../../../infra/support/text.ts";
import { Failure } from "../../support/command.ts";
import { cannotReadStore, currentFailure, isReady, STORE_FIX, summaryOf } from "./console.ts";
import type { Server, Sighting } from "./server.ts";

export interface Pace {
  pauseMs: number;
  patienceMs: number;
  progress(line: string): void;
}

/** Long enough for a first boot. */
const PACE: Pace = { pauseMs: 3000, patienceMs: 20 * 60_000, progress: console.error };
const REPEAT_MS = 60_000;

export async function lookAt(server: Server): Promise<Sighting> {
  const seen = await server.look();
  if (seen.state === "gone") throw new ProblemError("server-gone", say`EC2 shows no such server. ${server.whenGone}`);
  return seen;
}

/** Calls `advance` until it gives nothing more to wait for. */
async function follow(
  server: Server,
  advance: (seen: Sighting) => Promise<string | undefined>,
  { pauseMs, patienceMs, progress }: Pace,
): Promise<void> {
  const began = Date.now();
  let shown = { awaited: "", at: began };
  for (; ; await sleep(pauseMs)) {
    const awaited = await advance(await lookAt(server));
    if (awaited === undefined) return;
    const now = Date.now();
    if (awaited !== shown.awaited || now - shown.at >= REPEAT_MS) {
      progress(`${Math.round((now - began) / 1000)} s: ${printable(awaited)}`);
      shown = { awaited, at: now };
    }
    if (now - began >= patienceMs)
      throw new Failure(
        `Gave up waiting, at "${printable(awaited)}". The server is left as it is, and is billed while it runs. Read its console with: ${server.consoleCommand}`,
      );
  }
}

/** Gives the address once the server is ready. `onAddress` runs as soon as it has one, since a name takes time to follow. */
export async function start(
  server: Server,
  onAddress: (address: string) => Promise<void>,
  pace = PACE,
): Promise<string> {
  let [hasBooted, isAsked, announced] = [false, false, ""];
  const advance = async (seen: Sighting): Promise<string | undefined> => {
    if (seen.state === "stopped") {
      if (hasBooted)
        throw new Failure(
          `The server stopped again before it was ready. Read its console with: ${server.consoleCommand}`,
        );
      if (!isAsked) await server.start();
      isAsked = true;
      return "starting the instance";
    }
    hasBooted = isAsked;
    if (seen.state === "stopping") return "waiting for the instance to stop first";
    if (seen.state === "pending" || !seen.address) return "starting the instance";
    if (seen.address !== announced) await onAddress(seen.address);
    announced = seen.address;
    const words = await server.words(seen);
    const summary = summaryOf(words);
    if (cannotReadStore(words))
      throw new ProblemError(
        "store-unreadable",
        `The server runs, but cannot read its users: ${printable(summary)}`,
        STORE_FIX,
      );
    return isReady(words) ? undefined : summary;
  };
  await follow(server, advance, pace);
  return announced;
}

export async function stop(server: Server, pace = PACE): Promise<void> {
  const advance = async ({ state }: Sighting): Promise<string | undefined> => {
    if (state === "running") await server.stop();
    if (state === "pending") return "waiting for the instance to start first";
    return state === "stopped" ? undefined : "stopping the instance";
  };
  await follow(server, advance, pace);
}

export async function status(server: Server): Promise<{ text: string; hasFailed: boolean }> {
  const seen = await lookAt(server);
  if (seen.state !== "running") return { text: seen.state === "pending" ? "starting" : seen.state, hasFailed: false };
  const words = await server.words(seen);
  const summary = printable(summaryOf(words));
  const since = `${seen.launchedAt.toISOString().slice(0, 16).replace("T", " ")} UTC`;
  return {
    text: `running at ${seen.address ?? "no address"} since ${since}: ${summary}`,
    hasFailed: currentFailure(words) !== undefined,
  };
}
