import { expect, test } from "vitest";
import { entriesOf } from "../../infra/config/raw.ts";
import { problemsWith } from "../../infra/config/stack-config.ts";
import { stackOf } from "../../infra/stacks.ts";
import { checkStacks } from "../../scripts/rehearsal/check.ts";
import { exampleConfig, problemsOf } from "../support/config.ts";
import { runScript, scratchFile } from "../support/scripts.ts";

const onLinux = test.skipIf(process.platform !== "linux");

/** With secrets of these sizes, in ciphertexts as long as a passphrase makes them. */
async function checkWith(...kilobytes) {
  const secrets = kilobytes.map(
    (size, index) =>
      `  secrets.S${index}:\n    secure: v1:${"n".repeat(16)}:${Buffer.alloc(size * 1024 + 16).toString("base64")}\n`,
  );
  const path = scratchFile("Pulumi.build-secrets.yaml", `config:\n  gcp:project: my-project-id\n${secrets.join("")}`);
  return (await checkStacks([{ stack: "build-secrets", path }]))[0];
}

onLinux("check refuses more config than Pulumi can hand a program, and warns near that", async () => {
  expect((await checkWith(45, 46, 45)).problems).toMatchObject([
    { message: expect.stringMatching(/about 137 KiB.*over 128 KiB.*largest values are secrets.S1 \(46 KiB\)/) },
  ]);
  expect(await checkWith(45, 45, 35)).toMatchObject({ problems: [], warnings: [expect.stringContaining("128 KiB")] });
  expect(await checkWith(45, 45)).toMatchObject({ problems: [], warnings: [] });
});

onLinux("import-secrets refuses such a file before it sets anything", async () => {
  const importing = (...names) => {
    const file = scratchFile(".env", names.map((name) => `${name}=${"x".repeat(45 * 1024)}\n`).join(""));
    return runScript("import-secrets", [file, "--dry-run", "--stack", "build-secrets.large"]);
  };
  expect(await importing("A", "B", "C")).toMatchObject({
    code: 1,
    output: expect.stringMatching(/Nothing was changed.*128 KiB/),
  });
  expect((await importing("A", "B")).code).toBe(0);
});

test("more senders than IAM has users for are refused", async () => {
  const senders = (count) => Array.from({ length: count }, (_, index) => `s${index}`).join();
  expect(await problemsOf("mail", { senders: senders(5001) })).toMatchObject([
    { key: "senders", message: expect.stringContaining("an account takes 5000") },
  ]);
  expect(await problemsOf("mail", { senders: senders(5000) })).toEqual([]);
});

test("the trial of a value leaves out unknown keys, each of which would start trials of its own", async () => {
  const { settings } = await stackOf("vpn");
  const parsed = [];
  const watched = { ...settings, parse: (given) => parsed.push(Object.keys(given)) && settings.parse(given) };
  problemsWith(watched, entriesOf(exampleConfig("vpn", { unknown: "1" })), "mtu", "1200");
  expect(parsed).toEqual([["users", "mtu"]]);
});
