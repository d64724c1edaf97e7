// The stack that the running Pulumi program is about.
import { getStack } from "@pulumi/pulumi";
import { engineOrganization } from "../support/engine.ts";
import type { Message } from "./message.ts";
import { render } from "./render.ts";
import { stackTarget, type Target } from "./target.ts";

/** What a backend without organizations calls its only one. */
const NO_ORGANIZATION = "organization";

let mockTarget: Target | undefined;

/** For a run on mocks whose stack file is not the project's own. It is global, as the mocks are. */
export function setMockTarget(target: Target | undefined): void {
  mockTarget = target;
}

export function runTarget(): Target {
  const organization = engineOrganization() ?? NO_ORGANIZATION;
  return mockTarget ?? stackTarget(organization === NO_ORGANIZATION ? getStack() : `${organization}/${getStack()}`);
}

export const renderForRun = (message: Message): string => render(message, runTarget());
