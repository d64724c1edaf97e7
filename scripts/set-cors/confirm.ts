import { openSync } from "node:fs";
import { createInterface } from "node:readline";
import { ReadStream } from "node:tty";
import { isTerminal, write } from "./terminal.ts";

let lastQuestion: Promise<unknown> = Promise.resolve();

/** Undefined when there is nobody to ask. */
export async function confirm(question: string): Promise<boolean | undefined> {
  const answer = await ask(`${question} [y/N] `);
  return answer === undefined ? undefined : /^y(es)?$/i.test(answer.trim());
}

/** Asks one question at a time. Undefined when there is nobody to ask. */
export function ask(question: string): Promise<string | undefined> {
  const answer = lastQuestion.then(() => readAnswer(question));
  lastQuestion = answer;
  return answer;
}

async function readAnswer(question: string): Promise<string | undefined> {
  const input = isTerminal("stderr") ? keyboard() : undefined;
  if (!input) return undefined;
  const lines = createInterface({ input, terminal: false });
  write("stderr", question);
  const answer = await new Promise<string>((resolve) => lines.once("line", resolve).once("close", () => resolve("")));
  lines.close();
  if (input !== process.stdin) input.destroy();
  return answer;
}

function keyboard(): NodeJS.ReadStream | undefined {
  // Stdin may have carried the rules, while the user is still at the terminal.
  if (process.stdin.isTTY && !process.stdin.readableEnded) return process.stdin;
  try {
    return new ReadStream(openSync("/dev/tty", "r"));
  } catch {
    return undefined;
  }
}
