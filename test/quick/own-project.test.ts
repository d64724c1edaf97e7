// A project with another name, and with resources of the user's own.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { expect, test } from "vitest";
import { loadStack } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { checkStacks } from "../../scripts/rehearsal/check.ts";
import { runOnMocks } from "../../scripts/rehearsal/on-mocks.ts";
import { projectName } from "../../scripts/support/project-file.ts";
import { exampleConfig, problemsOf } from "../support/config.ts";
import { paste } from "../support/paste.ts";
import { scratchFile, scratchFolder } from "../support/scripts.ts";

const vpnIn = (project, values) => ({ project, values: { "aws:region": "eu-west-1", ...values }, secretKeys: [] });

async function usersOf(config) {
  const { plan, findings } = await loadStack("vpn", config);
  expect(findings).toBeUndefined();
  const { resources } = await runOnMocks("vpn", plan.deploy, { config });
  return resources.flatMap(({ name }) => /^vpn-user-(.*)/.exec(name)?.[1] ?? []);
}

test.each(["my-infra", "My.Infra_2", "007", "vpn"])("a project may be named %s", async (project) => {
  expect(await usersOf(vpnIn(project, { [`${project}:users`]: "desk", "aws:profile": "work" }))).toEqual(["desk"]);
});

test.each(["aws", "time"])("a project named %s keeps its settings away from that provider", async (project) => {
  const typed = vpnIn(project, { [`${project}:users`]: "desk", [`${project}:pptp`]: "flase", "aws:profile": "work" });
  const { findings } = await loadStack("vpn", typed);
  expect(findings[0].message).toContain(`would go to the ${project} provider`);
  const fixes = findings.map(({ fix }) => fix);
  const fixed = paste(typed, fixes);
  const moved = { "shoestring-infra:users": "desk", "shoestring-infra:pptp": "false", "aws:profile": "work" };
  expect(fixed).toEqual(vpnIn(project, moved));
  expect(await usersOf(fixed)).toEqual(["desk"]);
  const again = await loadStack("vpn", vpnIn(project, { ...moved, [`${project}:users`]: "tv" }));
  expect(again.findings).toEqual([
    { code: "invalid-config", key: `${project}:users`, message: expect.stringContaining("already"), fix: "" },
  ]);
});

test("keys under the template's name count too, and the project's own win, with a warning", async () => {
  const copied = { "shoestring-infra:users": "laptop" };
  expect(await usersOf(vpnIn("mine", copied))).toEqual(["laptop"]);
  expect((await loadStack("vpn", vpnIn("mine", copied))).warnings).toEqual([]);
  const both = vpnIn("mine", { ...copied, "mine:users": "desk" });
  expect(await usersOf(both)).toEqual(["desk"]);
  expect((await loadStack("vpn", both)).warnings).toEqual([
    expect.stringContaining("shoestring-infra:users is ignored"),
  ]);
});

test("after a second rename, the fixes carry every setting over", async () => {
  const config = vpnIn("newer", { "older:users": "desk,tv", "older:pptp": "false" });
  const fixes = (await loadStack("vpn", config)).findings.map(({ fix }) => fix);
  expect(paste(config, fixes)).toEqual(vpnIn("newer", { "newer:users": "desk,tv", "newer:pptp": "false" }));
  const half = vpnIn("newer", { "newer:users": "desk", "older:pptp": "false" });
  const { warnings } = await loadStack("vpn", half);
  expect(warnings).toEqual([expect.stringContaining("older:pptp does not set")]);
  expect(paste(half, [warnings[0].split("run: ")[1]])).toEqual(
    paste(config, [...fixes, "pulumi config set users desk"]),
  );
  const untidy = vpnIn("newer", { "older:users": "desk", "older:colour": "blue" });
  expect((await loadStack("vpn", untidy)).findings).toMatchObject([{ key: "older:users" }]);
});

test.each([
  ["vpn", "random:seed"],
  ["vpn", "awsx:region"],
  ["vpn", "aws-native:region"],
  ["site", "auth0:domain"],
  ["site", "github:token"],
  ["build-secrets", "google-native:region"],
])("%s leaves %s alone", async (stack, key) => {
  expect(await problemsOf(stack, { [key]: "us-central1" })).toEqual([]);
});

test("check takes a resource that has no stand-in, and gives it the stack's config", async () => {
  const config = exampleConfig("cors", { "mine:length": "3" });
  const program = async () => {
    new pulumi.CustomResource("random:index/randomPet:RandomPet", "pet", {
      length: new pulumi.Config("mine").get("length"),
    });
    new pulumi.CustomResource("cloudflare:index/r2Bucket:R2Bucket", "files", {});
  };
  const { resources } = await runOnMocks("cors", program, { config });
  expect(resources).toMatchObject([{ name: "pet", inputs: { length: "3" } }, { name: "files" }]);
});

test("a stack file elsewhere is read under its own project's name, and its fixes name the file", async () => {
  const folder = scratchFolder();
  const path = join(folder, "Pulumi.vpn.yaml");
  writeFileSync(join(folder, "Pulumi.yaml"), "\ufeffname: 007 # theirs\r\nruntime: nodejs\r\n");
  writeFileSync(path, "config:\n  aws:region: eu-west-1\n  007:users: a,b!\n");
  const [{ problems }] = await checkStacks([{ stack: "vpn", path }]);
  expect(problems).toMatchObject([{ fix: `pulumi config set users a,b --stack vpn --config-file ${path}` }]);
});

test.each(["", "runtime: nodejs", "name: two words", "name: [", "- name"])(
  "the Pulumi.yaml %j is named as the cause",
  (text) => {
    const path = scratchFile("Pulumi.yaml", text);
    expect(() => projectName(join(path, ".."))).toThrow(new RegExp(`^${path} (needs a line|is not valid YAML)`));
  },
);

test("no file holds what `pulumi new` would replace", () => {
  const files = ["infra", "scripts", "test", "bench", "docs", "examples", "template", ".github"]
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && !entry.parentPath.includes("node_modules"))
    .map((entry) => join(entry.parentPath, entry.name));
  expect(files).toContain(packagePath("infra/main.ts"));
  expect(files.filter((file) => /\$\{(PROJECT|DESCRIPTION)\}/.test(readFileSync(file, "utf8")))).toEqual([]);
});
