import { GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { expect, inject, onTestFinished, test } from "vitest";
import { serve } from "../../scripts/support/loopback.ts";
import { lacksChromium, launchChromium } from "../support/chromium.ts";
import { createBucket, ownerClient } from "../support/s3-server.ts";
import { setCorsAt } from "../support/set-cors.ts";

const { endpoint } = inject("s3");

test.skipIf(lacksChromium)("Chromium's upload is blocked before set-cors and works after", async () => {
  const site = await serve(() => ({ body: "<title>site</title>" }));
  const browser = await launchChromium();
  onTestFinished(() => Promise.all([browser.close(), site.close()]));
  const owner = ownerClient(endpoint);
  const object = { Bucket: await createBucket(owner), Key: "note.txt" };
  const url = await getSignedUrl(owner, new PutObjectCommand(object));
  const page = await browser.newPage();
  await page.goto(site.url);
  const upload = () =>
    page.evaluate(
      (to) =>
        fetch(to, { method: "PUT", body: "hello" }).then(
          (answer) => `${answer.status} ${answer.headers.get("etag")}`,
          String,
        ),
      url,
    );

  expect(await upload()).toBe("TypeError: Failed to fetch");
  await expect(owner.send(new GetObjectCommand(object))).rejects.toMatchObject({ name: "NoSuchKey" });

  expect(await setCorsAt(endpoint)(`${object.Bucket} --origin ${site.url} --preset upload`)).toMatchObject({
    code: 0,
  });
  expect(await upload()).toBe('200 "5d41402abc4b2a76b9719d911017c592"');
  expect(await (await owner.send(new GetObjectCommand(object))).Body.transformToString()).toBe("hello");
});
