// What a user does when something has gone wrong.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../../infra/support/project.ts";
import { run } from "../../../scripts/support/process.ts";

/** Runs lines in a shell, as pasted. Where Pulumi asks, the answer is yes. */
export async function type({ sandbox, userEnvironment }, lines) {
  const options = { cwd: sandbox.project, env: await userEnvironment() };
  const confirmed = lines
    .replace(/^pulumi (up|refresh|destroy|cancel)\b/gm, "$& --yes")
    .replace(/^pulumi (up|refresh|destroy)\b/gm, "$& --skip-preview");
  return run("bash", ["-e", "-o", "pipefail", "-c", confirmed], options);
}

/** The commands of a recipe in docs/guides/operations.md, with `words` in place of those in capitals. */
export function recipe(heading, words, index = 0) {
  const page = readFileSync(packagePath("docs/guides/operations.md"), "utf8");
  const [, lines] = [...page.slice(page.indexOf(`## ${heading}`)).matchAll(/```sh\n([\s\S]*?)```/g)][index];
  return lines.replace(/\b(STACK|OLD|BACKUP)\b/g, (word) => words[word]);
}

export async function follow(deployed, ...named) {
  const { code, output } = await type(deployed, recipe(...named));
  expect(code, output).toBe(0);
  return output;
}

/** The stack file stays, as it does in Git. */
export async function loseState({ sandbox }, stack) {
  await sandbox.pulumi(["stack", "rm", "--yes", "--force", "--preserve-config", stack]);
  await sandbox.pulumi(["stack", "init", stack, "--secrets-provider=hashivault://rehearsal"]);
}

export const backupsOf = ({ sandbox }, stack) => join(sandbox.state, ".pulumi/backups/shoestring-infra", stack);

/** The variables for credentials of the account 999999999999. */
export async function otherAccount({ moto }) {
  const ask = async (key, service, query) => {
    const authorization = `AWS4-HMAC-SHA256 Credential=${key}/20260101/us-east-1/${service}/aws4_request`;
    return (
      await fetch(moto.url, { method: "POST", headers: { authorization }, body: new URLSearchParams(query) })
    ).text();
  };
  const RoleArn = "arn:aws:iam::999999999999:role/other";
  const [, key] = /<AccessKeyId>(\w+)/.exec(
    await ask("moto", "sts", { Action: "AssumeRole", RoleArn, RoleSessionName: "other" }),
  );
  // moto lets anyone assume a role that does not exist, and the provider would wait for it to appear.
  await ask(key, "iam", { Action: "CreateRole", RoleName: "other", AssumeRolePolicyDocument: "{}" });
  return { AWS_ACCESS_KEY_ID: key };
}

/** Each command fails with those credentials, names the stack's account, and takes nothing out of state. */
export async function expectHeldToAccount(deployed, commands = ["up", "refresh", "destroy"]) {
  const urns = async () =>
    (await deployed.state()).flatMap(({ urn }) => (urn.includes(":providers:") ? [] : urn)).sort();
  const [env, before] = [await otherAccount(deployed), await urns()];
  for (const command of commands) {
    const { code, output } = await deployed.attempt(command, [], env);
    expect(code, output).not.toBe(0);
    expect(output).toMatch(/stack is in (the AWS account )?123456789012/);
    expect(await urns(), command).toEqual(before);
  }
}
