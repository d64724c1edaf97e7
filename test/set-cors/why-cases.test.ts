import { PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { describe, expect, inject, test } from "vitest";
import { freePort } from "../../scripts/support/loopback.ts";
import { casesIn } from "../support/cases.ts";
import { frontOf } from "../support/front.ts";
import { bucketWithObject, ownerClient } from "../support/s3-server.ts";
import { setCorsAt } from "../support/set-cors.ts";

const { endpoint } = inject("s3");
const cases = casesIn("why.json");

describe("errors as people paste them", () => {
  test.each(cases)("$name", async ({ rules, front: habit, input, flags, cause, method = expect.any(String) }) => {
    const { object, path } = await bucketWithObject(ownerClient(endpoint), rules);
    const front = await frontOf(endpoint, habit);
    const host = habit === "nothing-listens" ? `http://127.0.0.1:${await freePort()}` : front.url;
    const signed = new URL(await getSignedUrl(ownerClient(host), new PutObjectCommand(object)));
    const text = input
      .replaceAll("{URL}", host + path)
      .replaceAll("{QUERY}", signed.search.slice(1).replace("&x-id=PutObject", ""));
    const { code, stdout, output } = await setCorsAt(endpoint)(["why", text, "--json", ...flags]);
    expect(JSON.parse(stdout)).toMatchObject({ cause, request: { method } });
    expect(code).toBe(cause === "allowed" ? 0 : 1);
    expect(output + JSON.stringify(front.requests)).not.toContain("PRIVATE-MARKER");
    expect(output).not.toContain(signed.searchParams.get("X-Amz-Signature"));
  });
});
