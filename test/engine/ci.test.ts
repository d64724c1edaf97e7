// The scripts that workflows and users run after an up, on the real engine, with a stand-in for GitHub.
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../../scripts/support/loopback.ts";
import { deployment, onEngine } from "../support/deployment.ts";
import { scratchFile } from "../support/scripts.ts";

async function standInGithub(comments) {
  const server = await serve(({ method, url, body }) => {
    const page = Number(/&page=(\d+)/.exec(url)?.[1]);
    if (method === "GET") return { body: JSON.stringify(comments.slice((page - 1) * 100, page * 100)) };
    if (method === "POST")
      comments.push({ id: comments.length, user: { login: "github-actions[bot]" }, ...JSON.parse(body) });
    else Object.assign(comments[url.split("/").at(-1)], JSON.parse(body));
    return { body: "{}" };
  });
  onTestFinished(server.close);
  return { GITHUB_API_URL: server.url, GITHUB_REPOSITORY: "me/infra", GITHUB_TOKEN: "stand-in", PULL_REQUEST: "1" };
}

onEngine("after and before an up", () => {
  const cors = deployment("cors");

  test("a pull request has one comment for the stack, and a failed preview shows as failed", async () => {
    const copied = "<!-- shoestring-infra preview: cors -->";
    const comments = Array.from({ length: 100 }, (_, id) => ({ id, user: { login: "someone" }, body: copied }));
    const env = { STACK: "cors", ...(await standInGithub(comments)) };
    expect(await cors.script("ci/preview", [], env)).toMatchObject({ code: 0 });
    expect(comments.slice(99)).toMatchObject([{ body: copied }, { body: expect.stringContaining("7 to create") }]);
    await cors.set("preset", "wrong");
    expect(await cors.script("ci/preview", [], env)).toMatchObject({ code: 1 });
    expect(comments.slice(100)).toMatchObject([{ body: expect.stringMatching(/the preview failed[\s\S]*"wrong"/) }]);
    await cors.set("preset", "read");
  });

  test("a stack that the shared state lacks is told where to go", async () => {
    const env = { STACK: "cors.local", GITHUB_STEP_SUMMARY: scratchFile("summary", "") };
    expect(await cors.script("ci/preview", [], env)).toMatchObject({ code: 1 });
    expect(readFileSync(env.GITHUB_STEP_SUMMARY, "utf8")).toContain("the shared state has no such stack");
  });

  test("verify reads the stack's outputs, and says so when there are none", async () => {
    const early = await cors.script("verify", ["cors", "--json"]);
    expect(early.code).toBe(1);
    expect(JSON.parse(early.stdout)).toEqual({
      ok: false,
      checks: [],
      error: expect.stringContaining("pulumi up --stack cors"),
    });
    await cors.run("up");
    const store = await serve(() => ({
      headers: { "access-control-allow-origin": "*", "access-control-allow-headers": "*" },
    }));
    onTestFinished(store.close);
    const result = await cors.script("verify", ["cors"], { AWS_ENDPOINT_URL: store.url });
    expect(result).toMatchObject({ code: 0, stdout: "ok      rule 1 passes preflights\n" });
    expect(store.requests[0].url).toMatch(/^\/cors-bucket-/);
    const refusing = await serve(() => ({ status: 403 }));
    onTestFinished(refusing.close);
    expect(await cors.script("verify", ["cors"], { AWS_ENDPOINT_URL: refusing.url })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("pulumi up --refresh --stack cors"),
    });
  });

  test("the schedule reports rules that were changed behind Pulumi's back", async () => {
    const env = { STACK: "cors", GITHUB_STEP_SUMMARY: scratchFile("summary", "") };
    expect(await cors.script("ci/preview", [], env)).toMatchObject({ code: 0 });
    const [rules] = cors.sandbox.account.list("aws:s3/bucketCorsConfiguration:BucketCorsConfiguration");
    cors.sandbox.account.put({
      ...rules,
      inputs: { ...rules.inputs, corsRules: [{ allowedOrigins: ["*"], allowedMethods: ["GET"] }] },
    });
    expect(await cors.script("ci/preview", [], env)).toMatchObject({ code: 1 });
    expect(readFileSync(env.GITHUB_STEP_SUMMARY, "utf8")).toMatch(/no drift[\s\S]*differs from the repository/);
  });
});
