import { beforeAll, describe, expect, test } from "vitest";
import { lacksOldCommit, OLD_COMMIT, withOldInfra } from "../support/old-infra.ts";
import { collectionsIn } from "../support/providers/google-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { testSwitch } from "../support/switch.ts";
import { ON_GOOGLE } from "../support/zone.ts";

describe.skipIf(lacksOldCommit())(`a site that ${OLD_COMMIT} deployed on Google`, () => {
  onRealProviders("on real provider code", () => {
    const site = realDeployment("site", ["gcp", "tls", "time", "cloudflare"], ON_GOOGLE);
    beforeAll(() => withOldInfra(site.sandbox, () => site.run("up")));

    test("plans no replacement and no change to the function", async () => {
      const steps = await site.run("preview");
      expect(steps.filter((step) => !/^(create|update) /.test(step) || step === "update site-purge")).toEqual([]);
    });

    testSwitch(site, {
      functionUrls: () => site.google.list("functions").map(({ url }) => url),
      // APIs stay enabled, which is free.
      billable: () => [...collectionsIn(site.google).filter((kind) => kind !== "services"), ...site.google.grants()],
    });
  });
});
