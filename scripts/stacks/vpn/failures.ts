// What a user is told when a call to AWS or Cloudflare about the server fails.

import { ProblemError, renderProblem } from "../../../infra/problems/problem.ts";
import { stackTarget } from "../../../infra/problems/target.ts";
import { ApiError } from "../../../infra/support/api-error.ts";
import { foundIn } from "../../support/checks.ts";
import { Failure } from "../../support/command.ts";
import type { Server } from "./server.ts";

/** Gives the failures of `work` their cause and fix, with no stack trace. */
export async function explaining<Result>(stack: string, server: Server, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (error instanceof ProblemError) throw new Failure(renderProblem(error.problem, stackTarget(stack)));
    if (error instanceof ApiError) throw new Failure(error.message);
    const said = foundIn(error);
    const name = error instanceof Error ? error.name : "";
    throw new Failure(`The call to EC2 failed: ${said}\n  ${server.explainDenial(said) ?? fixOf(name)}`);
  }
}

function fixOf(errorName: string): string {
  if (errorName === "UnauthorizedOperation")
    return "Allow ec2:DescribeInstances, ec2:GetConsoleOutput, ec2:StartInstances and ec2:StopInstances.";
  if (errorName === "InsufficientInstanceCapacity")
    return "The zone has no room for this type now. Try again in some minutes, or set another instanceType.";
  if (/Credentials|AuthFailure|Expired|Token/.test(errorName))
    return "Sign in to the account that holds the server: set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";
  return "Check your network, and run this again.";
}
