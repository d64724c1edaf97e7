import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { intercept } from "../../support/aws-denial.ts";
import { backupsOf, expectHeldToAccount, follow, loseState } from "../../support/operations/user.ts";
import { settleIn, WORLDS } from "../../support/operations/worlds.ts";
import { runOwnProgram } from "../../support/own-program.ts";
import { s3Of } from "../../support/providers/aws-holdings.ts";
import { onRealProviders, realDeployment } from "../../support/real-providers.ts";

onRealProviders("a deployed cors stack", () => {
  const world = WORLDS.cors();
  const cors = world.deployed;
  const s3 = () => s3Of(cors.moto);
  let [config, Bucket] = [];

  test("stays in its account, with aws: config of its own", async () => {
    await cors.set("--path", "aws:defaultTags.tags.team", "web");
    await cors.set("--path", "aws:forbiddenAccountIds[0]", "--type", "string", "111111111111");
    config = await settleIn(world);
    [Bucket] = await world.ours();
    await expectHeldToAccount(cors);
    await world.isAs(config);
  });

  test("has its tags beside the user's", async () => {
    const tags = (await s3().getBucketTagging({ Bucket })).TagSet.map(({ Key, Value }) => `${Key}=${Value}`);
    expect(tags).toEqual(
      expect.arrayContaining(["team=web", "shoestring:project=shoestring-infra", "shoestring:stack=cors"]),
    );
  });

  test("keeps a bucket that holds only old versions", async () => {
    await s3().putBucketVersioning({ Bucket, VersioningConfiguration: { Status: "Enabled" } });
    await s3().putObject({ Bucket, Key: "old", Body: "old" });
    await s3().deleteObject({ Bucket, Key: "old" });
    await cors.set("bucketName", "another-name");
    await cors.expectRefusal(`may hold old versions. Run: pulumi config set bucketName ${Bucket}`);
    await cors.sandbox.pulumi(["config", "rm", "bucketName"]);
    expect(await cors.run("up", "--expect-no-changes")).toEqual([]);
  });

  test("notices lost state, and gets it back from a backup", async () => {
    const copies = readdirSync(backupsOf(cors, "cors")).filter((name) => name.endsWith(".json"));
    const BACKUP = join(backupsOf(cors, "cors"), copies.sort().at(-1));
    await loseState(cors, "cors");
    await cors.expectRefusal(new RegExp(`second bucket. ${Bucket}.*takeOverFrom cors.*deployBeside ${Bucket}`, "s"));
    expect(await follow(cors, "Lost state", { STACK: "cors", BACKUP })).not.toMatch(/\d+ (created|updated)/);
    expect(await world.ours()).toEqual([Bucket]);
  });

  test("takes its bucket back with no backup, or goes on beside it", async () => {
    await loseState(cors, "cors");
    await follow(cors, "Lost state", { STACK: "cors" }, 1);
    expect([await cors.run("up"), await world.ours()]).toEqual([[], [Bucket]]);
    await loseState(cors, "cors");
    await cors.set("deployBeside", Bucket);
    expect(await cors.run("preview")).toContain("create cors-bucket");
  });
});

onRealProviders("cors with only the documented permissions", () => {
  const cors = realDeployment("cors", ["aws"]);

  test("warns that it can neither tag nor search, and goes on", async () => {
    const isExtra = ({ method, url, headers, body }) =>
      /Simulate/.test(body) ||
      /GetResources/.test(headers["x-amz-target"]) ||
      (method === "PUT" && /tagging|<Tags>/.test(url + body));
    const denied = { status: 403, body: "<ErrorResponse><Error><Code>AccessDenied</Code></Error></ErrorResponse>" };
    await intercept(cors, (request, pass) => (isExtra(request) ? denied : pass()));
    const { code, output } = await cors.attempt("up");
    expect(code, output).toBe(0);
    expect(output).toMatch(/goes on without the tags.*s3:PutBucketTagging/);
    expect(output).toMatch(/Could not search.*tag:GetResources/);
    expect(await cors.run("up", "--expect-no-changes")).toEqual([]);
  });

  test("takes its untagged bucket back by name after lost state, and adds the tags once it may", async () => {
    const { bucket } = await cors.sandbox.outputs();
    await loseState(cors, "cors");
    await cors.set("takeOverFrom", "cors");
    await cors.expectRefusal("no bucket in this region has its tags. Set bucketName");
    await cors.set("bucketName", bucket);
    expect(await cors.run("up")).toEqual(expect.arrayContaining(["import cors-bucket", "update cors-bucket"]));
  });

  test("does without them as the docs say", async () => {
    await cors.set("--path", "aws:ignoreTags.keyPrefixes[0]", "shoestring:");
    await cors.run("up", "--refresh");
    expect(await cors.run("up", "--expect-no-changes")).toEqual([]);
  });
});

onRealProviders("a CorsPolicy that is renamed with an alias", () => {
  const cors = realDeployment("cors", ["aws"], {}, ({ project }) => runOwnProgram(project, "own.ts"));
  const name = (...names) =>
    writeFileSync(
      join(cors.sandbox.project, "own.ts"),
      `import { CorsPolicy } from "./infra/cors/index.ts";
const [name, ...former] = ${JSON.stringify(names)};
new CorsPolicy(name, { origins: ["https://example.com"] }, { aliases: former.map((name) => ({ name })) });`,
    );

  test("keeps its bucket through a --replace in that run, and can finish the rename as the docs say", async () => {
    name("old");
    await cors.run("up");
    const { Buckets } = await s3Of(cors.moto).listBuckets();
    name("new", "old");
    await cors.expectRefusal("cannot be replaced", "up", "--replace", "**:Bucket::*");
    // Once the component is stored under its new name, the engine no longer finds its children by the alias.
    await cors.expectRefusal("cannot be replaced");
    name("old", "new");
    await cors.run("up");
    name("new", "old");
    expect(await cors.run("up")).toEqual(["update new-bucket"]);
    expect((await s3Of(cors.moto).listBuckets()).Buckets).toEqual(Buckets);
  });
});
