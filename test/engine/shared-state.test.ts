// A team's state on Pulumi's S3 backend, on a real S3 server.
import { spawn } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { deployment, engine, onEngine } from "../support/deployment.ts";
import { killSession } from "../support/operations/tripwire.ts";
import { follow } from "../support/operations/user.ts";
import { createBucket, keysOf, ownerClient, startS3Server } from "../support/s3-server.ts";

onEngine("state on S3", () => {
  let server = {};
  const cors = deployment("cors", {}, async ({ env }) => {
    server = await startS3Server();
    const bucket = await createBucket(ownerClient(server.endpoint));
    const PULUMI_BACKEND_URL = `s3://${bucket}?region=us-east-1&endpoint=${server.endpoint}&use_path_style=true`;
    Object.assign(env, keysOf("owner"), { PULUMI_BACKEND_URL, AWS_REQUEST_CHECKSUM_CALCULATION: "when_required" });
  });
  afterAll(() => server.stop?.());

  const HOLD = { STAND_IN_HOLD: "cors-rules" };
  const held = () => join(cors.sandbox.account.folder, "held");
  const untilHeld = () => vi.waitFor(() => expect(existsSync(held())).toBe(true), { timeout: 120_000 });
  const expectWhole = async () => {
    expect(await cors.run("up", "--expect-no-changes")).toEqual([]);
    expect(cors.sandbox.account.list()).toHaveLength(3);
  };

  test("of two ups at once, the second is refused and state stays whole", async () => {
    const first = cors.attempt("up", [], HOLD);
    await untilHeld();
    const second = await cors.sandbox.attempt(["up", "--yes", "--skip-preview"]);
    rmSync(held());
    expect(second.code).not.toBe(0);
    expect(second.output).toContain("currently locked");
    expect(await first).toMatchObject({ code: 0 });
    await expectWhole();
  });

  test("a killed up recovers by the documented steps", async () => {
    await cors.run("destroy");
    const options = {
      cwd: cors.sandbox.project,
      env: { ...(await cors.sandbox.environment()), ...HOLD },
      detached: true,
      stdio: "ignore",
    };
    const { pid } = spawn(engine, ["up", "--yes", "--skip-preview", "--parallel=1"], options);
    await untilHeld();
    killSession(pid);
    rmSync(held());
    expect((await cors.sandbox.attempt(["up", "--yes", "--skip-preview"])).output).toContain("currently locked");

    expect(await follow(cors, "A killed", { STACK: "cors" })).toMatch(/cors-rules created/);
    await expectWhole();
  });
});
