// The commands that take several stacks, on the real engine with stand-in providers.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { serve, until } from "../../scripts/support/loopback.ts";
import { exampleConfig } from "../support/config.ts";
import { deployment, onEngine } from "../support/deployment.ts";
import { commandLine } from "../support/scripts.ts";

onEngine("three stacks, one of them broken", () => {
  const cors = deployment("cors");
  const pathOf = (stack) => join(cors.sandbox.project, `Pulumi.${stack}.yaml`);
  const buckets = () => cors.sandbox.account.list("aws:s3/bucket:Bucket").length;
  const status = async () => JSON.parse((await cors.script("status", ["--json"])).stdout);

  /** Runs a command on a terminal with no passphrase in its environment, and types each answer at its question. */
  async function onTerminal(words, answers) {
    const { PULUMI_CONFIG_PASSPHRASE: _unset, ...env } = await cors.userEnvironment();
    const child = spawn("script", ["-qec", [...commandLine(words[0]), ...words.slice(1)].join(" "), "/dev/null"], {
      cwd: cors.sandbox.project,
      env,
    });
    let [output, answered] = ["", 0];
    child.stdout.on("data", (text) => {
      output += text;
      const asked = output.match(/Passphrase of \S+: |\[y\/N\]/g)?.length ?? 0;
      while (answered < asked) child.stdin.write(`${answers[answered++] ?? "\x03"}\r`);
    });
    const [code] = await once(child, "exit");
    return { code, output: output.replaceAll("\r", ""), answered };
  }

  test("up needs a stack's name and consent, whichever stack is selected", async () => {
    await cors.addStack("cors.broken", { preset: "wrong" });
    await cors.sandbox.addStack("vpn", exampleConfig("vpn"));
    for (const stack of ["cors", "vpn"])
      await cors.sandbox.pulumi(["stack", "change-secrets-provider", "passphrase", "--stack", stack], {
        input: "throw-away\n",
      });
    expect(await cors.script("up", ["--yes"])).toMatchObject({
      code: 2,
      output: expect.stringContaining("cors, cors.broken, vpn"),
    });
    expect(await cors.script("up", ["--all"])).toMatchObject({ code: 2, output: expect.stringContaining("--yes") });
    expect(await cors.script("verify", ["--all"])).toMatchObject({ code: 1 });
    expect(buckets()).toBe(0);
  });

  test.runIf(process.platform === "linux")(
    "up --all asks for the passphrase once, and a no changes nothing",
    async () => {
      const { code, output, answered } = await onTerminal(["up", "--all"], ["mistyped", "throw-away", "n"]);
      expect([code, answered], output).toEqual([1, 3]);
      expect(output).toMatch(
        /That is not it[\s\S]*ok +cors +7 to create\nFAILED +cors.broken.*\nok +vpn +\d+ to create\n/,
      );
      expect(output).toMatch(/Update 2 stacks, and leave out the 1 that failed\?[\s\S]*Nothing was changed/);
      expect(output).not.toMatch(/throw-away|mistyped/);
      expect(buckets()).toBe(0);
    },
  );

  test("up --all goes on past failures, and status tells the three states apart", async () => {
    const { code, stdout } = await cors.script("up", ["--all", "--yes"], { STAND_IN_FAIL: "vpn-instance" });
    expect(code).toBe(1);
    expect(stdout).toMatch(/ok +cors +7 created\nFAILED +cors.broken +its preview failed\nFAILED +vpn .*\n$/);
    expect(await status()).toMatchObject({
      usdPerMonth: 11.88,
      costIncomplete: false,
      stacks: [
        { stack: "cors", state: "deployed", account: "123456789012", region: "us-east-1", updated: expect.any(String) },
        { stack: "cors.broken", state: "not deployed", usdPerMonth: null, updated: null },
        { stack: "vpn", state: "unfinished", usdPerMonth: 11.88 },
      ],
    });
    expect(await cors.script("up", ["vpn", "--yes"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/ok +vpn\n$/),
    });
  });

  test("status needs no passphrase, and shows a deployed stack whose file is gone", async () => {
    renameSync(pathOf("vpn"), `${pathOf("vpn")}.away`);
    onTestFinished(() => renameSync(`${pathOf("vpn")}.away`, pathOf("vpn")));
    const { code, stdout } = await cors.script("status", [], { PULUMI_CONFIG_PASSPHRASE: undefined });
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^vpn +deployed +\d{4}-.* us-east-1 +\?$/m)]);
    expect(stdout).toMatch(/Total.*\(incomplete\)[\s\S]*no Pulumi.vpn.yaml/);
  });

  test("rotate replaces one user's keys, and fails if nothing matched", async () => {
    const clients = async () => (await cors.sandbox.outputs()).clients;
    const before = await clients();
    for (const [stack, what, cause] of [
      ["vpn", "lap", "It has: laptop, phone."],
      ["vpn", "*", "It has: laptop, phone."],
      ["mail", "laptop", "no stack named"],
      ["cors", "laptop", "no key"],
    ]) {
      const { code, output } = await cors.script("rotate", [stack, what, "--yes"]);
      expect([code === 0, output]).toEqual([false, expect.stringContaining(cause)]);
    }
    expect(await clients()).toEqual(before);
    const { code, output } = await cors.script("rotate", ["vpn", "laptop", "--yes"]);
    expect([code, output]).toEqual([0, expect.stringContaining("vpn-client laptop --stack vpn")]);
    const { laptop, phone } = await clients();
    expect(phone).toEqual(before.phone);
    expect(laptop.wireguard.privateKey).not.toBe(before.laptop.wireguard.privateKey);
    expect(laptop.pptp.password).not.toBe(before.laptop.pptp.password);
    expect(JSON.stringify(cors.sandbox.account.list())).not.toContain(before.laptop.pptp.password);
  });

  test("after a later update fails, status says so", async () => {
    const stateOfCors = async () => (await status()).stacks[0].state;
    await cors.set("--stack", "cors", "preset", "read");
    expect((await cors.script("up", ["cors", "--yes"], { STAND_IN_FAIL: "cors-rules" })).code).toBe(1);
    expect(await stateOfCors()).toBe("unfinished");
    expect((await cors.script("up", ["--stack", "cors", "--yes"])).code).toBe(0);
    expect(await stateOfCors()).toBe("deployed");
  });

  test("SIGTERM lets Pulumi end its update, and leaves the other stacks out", async () => {
    const [node, ...words] = commandLine("up");
    await cors.set("--stack", "vpn", "users", "laptop,phone,tv");
    const child = spawn(node, [...words, "vpn", "cors", "--yes"], {
      cwd: cors.sandbox.project,
      env: { ...(await cors.userEnvironment()), STAND_IN_HOLD: "vpn-user-tv" },
    });
    let output = "";
    child.stdout.on("data", (text) => {
      output += text;
    });
    const closed = once(child, "close");
    // During a create, because Pulumi prints its heading a moment before it listens for signals.
    const hold = join(cors.sandbox.account.folder, "held");
    await until(async () => readFileSync(hold));
    child.kill("SIGTERM");
    rmSync(hold);
    expect(await closed, output).toEqual([1, null]);
    expect(output).toMatch(/FAILED +cors +left out/);
    // It would be refused if the stack were still locked.
    expect((await cors.script("up", ["vpn", "--yes"])).code).toBe(0);
  });

  test("a program that is not exported deletes nothing", async () => {
    const [projectFile, main] = ["Pulumi.yaml", "forgetful.ts"].map((file) => join(cors.sandbox.project, file));
    const before = readFileSync(projectFile, "utf8");
    onTestFinished(() => writeFileSync(projectFile, before));
    writeFileSync(projectFile, before.replace("infra/main.ts", "forgetful.ts"));
    writeFileSync(main, 'import { program } from "./infra/program.ts";\nprogram();');
    expect(await cors.expectRefusal(/export default program/, "up", "--stack", "cors")).toEqual([]);
    expect(buckets()).toBe(1);
  });

  test("verify takes several stacks, and --all leaves out those that are not deployed", async () => {
    await cors.sandbox.pulumi(["destroy", "--yes", "--skip-preview", "--stack", "vpn"]);
    const store = await serve(() => ({
      headers: {
        "access-control-allow-origin": "*",
        "access-control-allow-methods": "*",
        "access-control-allow-headers": "*",
      },
    }));
    onTestFinished(store.close);
    const verify = (...args) => cors.script("verify", args, { AWS_ENDPOINT_URL: store.url });
    expect(await verify("cors.broken", "cors")).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/FAILED +cors.broken .*\nok +cors +1 check\n$/),
    });
    writeFileSync(pathOf("cors.never-made"), "");
    const { code, stdout } = await verify("--all", "--json");
    expect([code, JSON.parse(stdout)]).toMatchObject([
      0,
      { ok: true, stacks: [{ stack: "cors", ok: true }], notDeployed: ["cors.broken", "cors.never-made", "vpn"] },
    ]);
  });

  test("pulumi gets its arguments as they were typed, and gives its exit code", async () => {
    const pulumi = (args) => cors.script("pulumi", args, { INIT_CWD: cors.sandbox.project });
    expect((await pulumi(["config", "set", "--stack", "cors", "mine:flag", "--", "--help"])).code).toBe(0);
    expect((await pulumi(["--stack", "cors", "config", "get", "mine:flag"])).stdout).toBe("--help\n");
    expect((await pulumi(["--help"])).stdout).toContain("pulumi [command]");
    const failing = ["config", "get", "mine:none"];
    expect((await pulumi(failing)).code).toBe((await cors.sandbox.attempt(failing)).code);
  });
});
