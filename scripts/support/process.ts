import { type SpawnOptions, spawn } from "node:child_process";
import { constants } from "node:os";
import { outlastingSignals, terminated } from "./interrupts.ts";

export interface Finished {
  code: number;
  stdout: string;
  /** Both streams, in the order they arrived. */
  output: string;
}

export interface RunOptions extends SpawnOptions {
  input?: string | Uint8Array;
  onOutput?: (text: string) => void;
}

/** Runs a program to its end. One that cannot be started gives code 127. */
export function run(
  command: string,
  args: string[],
  { input, onOutput, ...options }: RunOptions = {},
): Promise<Finished> {
  return new Promise((resolve) => {
    const child = spawn(command, args, { ...options, stdio: "pipe" });
    let stdout = "";
    let output = "";
    const collect = (text: string): void => {
      output += text;
      onOutput?.(text);
    };
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
      collect(text);
    });
    child.stderr.setEncoding("utf8").on("data", collect);
    // A program may end without reading its input.
    child.stdin.on("error", () => {}).end(input);
    child.on("error", (error) => {
      collect(`${error.message}\n`);
      if (child.pid === undefined) resolve({ code: 127, stdout, output });
    });
    child.on("close", (code) => resolve({ code: code ?? 1, stdout, output }));
  });
}

/** Runs a program on this process's terminal, and gives its exit code. */
export function runAttached(command: string, args: string[], options: SpawnOptions): Promise<number> {
  const child = spawn(command, args, { ...options, stdio: "inherit", signal: terminated });
  const closing = new Promise<number>((resolve) => {
    child.on("error", (error) => {
      if (child.pid !== undefined) return;
      console.error(error.message);
      resolve(127);
    });
    child.on("close", (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
  });
  return outlastingSignals(() => closing);
}

/** Says what is going on, and says it again while it lasts. */
export async function withProgress<Result>(what: string, work: Promise<Result>): Promise<Result> {
  const started = Date.now();
  console.error(`${what}...`);
  const timer = setInterval(
    () => console.error(`  still at it after ${Math.round((Date.now() - started) / 1000)} s`),
    20_000,
  );
  return work.finally(() => clearInterval(timer));
}
