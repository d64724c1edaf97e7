import { RunError } from "@pulumi/pulumi";
import { joined, type Message } from "./message.ts";
import type { Problem } from "./problem.ts";
import { renderForRun } from "./run.ts";

/** Stops a run with a message and no stack trace. */
export class Refusal extends RunError {
  // Private, since Node prints an error's public fields after its message.
  readonly #code: string;

  constructor(code: string, message: Message) {
    const text = renderForRun(message);
    super(text);
    this.#code = code;
    // The SDK's own frames would make Node hang while it formats the error: see program.ts.
    this.stack = text;
    // The SDK would put "error serializing property" before it, once for each output that waits on it.
    Object.defineProperty(this, "message", { get: () => text, set: () => {} });
  }

  get problemCode(): string {
    return this.#code;
  }
}

/** Refuses if there is any problem, with a line for each under `heading`, and the code of the first. */
export function refuseAll(heading: string, problems: Problem[]): void {
  const [first] = problems;
  const lines = new Set(problems.map(({ message }) => renderForRun(message)));
  if (first) throw new Refusal(first.code, joined([heading, ...lines], "\n  "));
}
