import { joined, type Message } from "./message.ts";
import { render } from "./render.ts";
import { NO_STACK, type Target } from "./target.ts";

/** Something that is wrong. */
export interface Problem {
  /** Names the kind of problem, for a program that reads `--json`. */
  code: string;
  message: Message;
  /** What to do, where that is shown apart from the message. */
  fix?: Message;
}

export const problem = (code: string, message: Message, fix?: Message): Problem => ({ code, message, fix });

export const renderProblem = ({ message, fix }: Problem, target: Target): string =>
  render(joined([message, fix], "\n  "), target);

/** Carries a problem up to the check or the command that knows the stack. In a Pulumi program, throw a Refusal. */
export class ProblemError extends Error {
  readonly problem: Problem;

  constructor(code: string, message: Message, fix?: Message) {
    super(render(message, NO_STACK));
    this.problem = problem(code, message, fix);
  }
}
