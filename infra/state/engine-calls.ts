// What every component asks of the engine itself, and what stands in for that on mocks.
import type * as pulumi from "@pulumi/pulumi";
import type { LookUps } from "./lookups.ts";
import { type Precious, ReplacementGuard } from "./replacement.ts";
import { failIfSkipped } from "./skipped.ts";
import { type ReadState, readMockState, readState, type Stored } from "./stored.ts";

export type WatchReplacement = (precious: Precious) => pulumi.CustomResourceOptions;

interface EngineCalls {
  readState: ReadState;
  watchReplacements(stored: Promise<Stored>, readAgain: () => Promise<Stored>): WatchReplacement;
  failIfSkipped(resources: pulumi.Resource[]): Promise<void>;
}

export const ENGINE_CALLS: LookUps<EngineCalls> = {
  live: {
    readState,
    watchReplacements(stored, readAgain) {
      const guard = new ReplacementGuard(stored, readAgain);
      return (precious) => guard.watch(precious);
    },
    failIfSkipped,
  },
  offline: {
    readState: readMockState,
    // A hook starts a server, which would keep a test on mocks from ending.
    watchReplacements: () => () => ({}),
    failIfSkipped: async () => {},
  },
};
