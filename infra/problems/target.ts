/** The flags that point Pulumi at a stack. Without them, a command acts on whichever stack is selected. */
export type Target = [] | ["--stack", stack: string] | ["--stack", stack: string, "--config-file", path: string];

/** For a caller that knows no stack's name. */
export const NO_STACK: Target = [];

/** `stack` may be ORG/STACK. `configFile` is for a stack file that is not the project's own. */
export const stackTarget = (stack: string, configFile?: string): Target =>
  configFile === undefined ? ["--stack", stack] : ["--stack", stack, "--config-file", configFile];
