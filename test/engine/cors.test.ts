import { expect, test } from "vitest";
import { run } from "../../scripts/support/process.ts";
import { deployment, onEngine, testFirstRuns } from "../support/deployment.ts";

onEngine("cors", () => {
  const cors = deployment("cors");
  testFirstRuns("cors", cors, "cors-rules");

  test("a new origin touches only the rules", async () => {
    await cors.set("origins", "https://other.example.com");
    expect(await cors.run("up")).toEqual(["update cors-rules"]);
  });

  test("another stack's key stops the run, with its fix and no deletion", async () => {
    await cors.set("users", "laptop");
    const { code, output, steps } = await cors.attempt("up");
    expect(code).not.toBe(0);
    expect(output).toContain("users: is a setting of the vpn stack");
    expect(output).toContain("pulumi config rm users --stack cors");
    expect(output).not.toMatch(/^\s+at /m);
    expect(steps).toEqual([]);
    await cors.sandbox.pulumi(["config", "rm", "users", "--stack", "cors"]);
  });

  test("the printed fix for a misspelt key works, and keeps the value", async () => {
    await cors.sandbox.pulumi(["config", "rm", "origins"]);
    await cors.set("orgins", "https://other.example.com");
    const { output } = await cors.attempt("preview");
    expect(output).toContain("has 1 problem");
    const env = await cors.userEnvironment();
    const fixed = await run("sh", ["-c", /\(v=.*/.exec(output)[0]], { cwd: cors.sandbox.project, env });
    expect(fixed.code, fixed.output).toBe(0);
    expect(await cors.run("up")).toEqual([]);
  });

  test("a name that picks no stack stops the run, with no deletion", async () => {
    await cors.sandbox.pulumi(["stack", "rename", "prod"]);
    const { code, output, steps } = await cors.attempt("up");
    expect(code).not.toBe(0);
    expect(output).toContain('"prod" does not say what to deploy');
    expect(steps).toEqual([]);
    await cors.sandbox.pulumi(["stack", "rename", "cors.prod"]);
    // Its tags name the stack.
    expect(await cors.run("up")).toEqual(["update cors-bucket"]);
  });

  test("a new region is refused with how to move, also where there is a warning to give", async () => {
    await cors.set("origins", "https://other.example.com/");
    expect((await cors.attempt("preview")).output).toContain("warning: ");
    await cors.set("aws:region", "eu-west-1");
    expect(await cors.expectRefusal(/config set aws:region us-east-1 --stack cors.prod\s+To move/)).toEqual([]);
    await cors.set("aws:region", "us-east-1");
    await cors.set("origins", "https://other.example.com");
  });

  test("the stack's own bucket is refused as existingBucket, and the printed fix undoes that", async () => {
    const { bucket } = await cors.sandbox.outputs();
    for (const key of ["existingBucket", "overwriteRulesOn"]) await cors.set(key, bucket);
    expect(await cors.expectRefusal("pulumi config rm-all existingBucket overwriteRulesOn")).toEqual([]);
    await cors.sandbox.pulumi(["config", "rm-all", "existingBucket", "overwriteRulesOn"]);
    expect(await cors.run("up")).toEqual([]);
  });

  test("a bucket with objects stays whole through a rename and a destroy, and an empty one is renamed", async () => {
    const { account } = cors.sandbox;
    const { bucket } = await cors.sandbox.outputs();
    const object = { type: "aws:s3/bucketObjectv2:BucketObjectv2", id: "photo", inputs: { bucket }, outputs: {} };
    account.put(object);
    const before = account.list();
    await cors.set("bucketName", "renamed");
    await cors.expectRefusal(`holds objects. Run: pulumi config set bucketName ${bucket}`);
    expect((await cors.attempt("destroy")).output).toContain("BucketNotEmpty");
    expect(account.list()).toEqual(before);

    account.remove(object.type, object.id);
    await cors.run("up");
    expect(account.list().map(({ id }) => id)).toEqual(["renamed", "renamed", "renamed"]);
  });

  test("destroy leaves nothing", async () => {
    await cors.run("destroy");
    expect(cors.sandbox.account.list()).toEqual([]);
  });

  test("neither a move nor destroy wipes the rules of a bucket that is not ours", async () => {
    await cors.sandbox.pulumi(["config", "rm", "bucketName"]);
    for (const bucket of ["first", "second"]) {
      await cors.set("existingBucket", bucket);
      expect((await cors.attempt("up")).output).toContain(`pulumi config set overwriteRulesOn ${bucket}`);
      await cors.set("overwriteRulesOn", bucket);
      await cors.run("up");
    }
    await cors.run("destroy");
    expect(
      cors.sandbox.account
        .list()
        .map(({ inputs }) => inputs.bucket)
        .sort(),
    ).toEqual(["first", "second"]);
  });
});
