import { beforeAll, describe, expect, test } from "vitest";
import { lacksOldCommit, OLD_COMMIT, RELEASES, withOldInfra } from "../support/old-infra.ts";
import { collectionsIn } from "../support/providers/google-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { testSwitch } from "../support/switch.ts";
import { ON_GOOGLE } from "../support/zone.ts";

describe.skipIf(lacksOldCommit())(`a site that ${OLD_COMMIT} deployed on Google`, () => {
  onRealProviders("on real provider code", () => {
    const site = realDeployment("site", ["gcp", "tls", "time", "cloudflare"], ON_GOOGLE);
    beforeAll(() => withOldInfra(site.sandbox, () => site.run("up")));

    test("plans no replacement", async () => {
      const steps = await site.run("preview");
      expect(steps.filter((step) => !/^(create|update) /.test(step))).toEqual([]);
    });

    testSwitch(site, {
      functionUrls: () => site.google.list("functions").map(({ url }) => url),
      // APIs stay enabled, which is free.
      billable: () => [...collectionsIn(site.google).filter((kind) => kind !== "services"), ...site.google.grants()],
    });
  });
});

describe.skipIf(lacksOldCommit())(`a site that ${RELEASES[1]} deployed on Google`, () => {
  onRealProviders("on real provider code", () => {
    const site = realDeployment("site", ["gcp", "tls", "time", "cloudflare"], ON_GOOGLE);

    test("is upgraded with no replacement and no new build of the function", async () => {
      await withOldInfra(site.sandbox, () => site.run("up"), RELEASES[1]);
      const [planned, done] = [await site.run("preview"), await site.run("up")];
      expect([...planned, ...done].filter((step) => !/^(create|update) /.test(step))).toEqual([]);
      // The preview does list it, because Netlify's id for the site is unknown while the domain is updated.
      expect(done).not.toContain("update site-purge");
      expect(await site.run("up", "--expect-no-changes")).toEqual([]);
    });
  });
});
