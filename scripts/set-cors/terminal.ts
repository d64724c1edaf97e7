// Results go to stdout and talk to stderr. This avoids process.stdout, which is slow to set up.
import { fstatSync, writeSync } from "node:fs";
import { toJson } from "../../infra/cors/dialects/render.ts";
import { isRecord } from "../../infra/support/records.ts";
import { fileErrorOf } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";

export type Stream = "stdout" | "stderr";

const DESCRIPTORS = { stdout: 1, stderr: 2 };
const COLOURS = { red: 31, green: 32, yellow: 33 };

export function isTerminal(stream: Stream): boolean {
  return fstatSync(DESCRIPTORS[stream]).isCharacterDevice() && process[stream].isTTY === true;
}

export function write(stream: Stream, text: string): void {
  if (isTerminal(stream)) return void process[stream].write(text);
  for (let rest = Buffer.from(text); rest.length > 0; ) {
    try {
      rest = rest.subarray(writeSync(DESCRIPTORS[stream], rest));
    } catch (error) {
      const code = isRecord(error) && error.code;
      // A reader such as `head` may leave early. The buckets still have to be finished.
      if (code === "EPIPE") return;
      if (code !== "EAGAIN") throw new Failure(`Cannot write to ${stream}: ${fileErrorOf(error)}.`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

export function paint(colour: keyof typeof COLOURS, text: string, stream: Stream = "stdout"): string {
  return isTerminal(stream) && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m`
    : text;
}

export const print = (text: string): void => write("stdout", `${text}\n`);
export const printJson = (value: unknown): void => print(toJson(value));
export const talk = (text: string): void => write("stderr", `${text}\n`);

let lastTurn: Promise<unknown> = Promise.resolve();

/** Gives `use` the terminal to itself, so that no other bucket's lines land between a diff and its answer. */
export function inTurn<Result>(use: () => Result | Promise<Result>): Promise<Result> {
  const result = lastTurn.then(use);
  lastTurn = result.catch(() => {});
  return result;
}

export const talkInTurn = (text: string): Promise<void> => inTurn(() => talk(text));
