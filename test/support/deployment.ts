import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { TEMPLATE_NAME } from "../../infra/support/project.ts";
import { Sandbox } from "../../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../../scripts/stacks/index.ts";
import { exampleConfig } from "./config.ts";
import { runScript } from "./scripts.ts";

export const engine = inject("engine");
export const onEngine = describe.skipIf(!engine);
export const MARKER = "MARKER7f3a9c";

/** That of the sandbox's user, who has `pulumi` on their PATH. */
export async function userEnvironmentIn(sandbox) {
  const own = await sandbox.environment();
  return { ...own, PATH: `${dirname(engine)}:${own.PATH}` };
}

/** One stack on the real engine, shared by the tests of a suite, which run in order. */
export function deployment(stack, changes = {}, prepare = async () => {}) {
  let transcript = "";
  let runs = 0;
  const self = {
    sandbox: undefined,

    /** Gives what the engine did, as sorted lines such as "update vpn-firewall". */
    async attempt(command, flags = [], env = {}) {
      const log = join(self.sandbox.folder, `events-${runs++}.log`);
      const yes = command === "preview" ? [] : ["--yes", "--skip-preview"];
      const finished = await self.sandbox.attempt([command, ...yes, "--diff", "--event-log", log, ...flags], {
        env: { PULUMI_DEBUG_COMMANDS: "true", ...env },
      });
      // The SDK's debug lines, which show only with --debug, hold every value that it handles.
      const events = readFileSync(log, "utf8")
        .split("\n")
        .flatMap((line) => (line ? JSON.parse(line) : []))
        .filter(({ diagnosticEvent }) => diagnosticEvent?.severity !== "debug");
      transcript += finished.output + JSON.stringify(events);
      const steps = events
        .flatMap(({ resourcePreEvent }) => resourcePreEvent?.metadata ?? [])
        .filter(
          ({ op, type }) => !/same|refresh|read|discard|-replace/.test(op) && !type.startsWith("pulumi:providers:"),
        )
        .map(({ op, urn }) => `${op} ${urn.split("::").at(-1)}`);
      return { ...finished, steps: steps.toSorted() };
    },

    async run(command, ...flags) {
      const { code, output, steps } = await self.attempt(command, flags);
      expect(code, output).toBe(0);
      return steps;
    },

    /** The command fails with `message`, and with no stack trace. Gives the steps that it took. */
    async expectRefusal(message, command = "up", ...flags) {
      const { code, output, steps } = await self.attempt(command, flags);
      expect(output).toMatch(message);
      expect(output).not.toMatch(/^\s+at |error serializing|unhandled exception|leak/m);
      expect(code).not.toBe(0);
      return steps;
    },

    /** Ends the command as Ctrl-C does when it is pressed twice, once it has printed `sign`. */
    async interrupt(command, sign, ...flags) {
      const child = spawn(engine, ["--non-interactive", command, "--yes", "--skip-preview", "--diff", ...flags], {
        cwd: self.sandbox.project,
        env: await self.sandbox.environment(),
      });
      let output = "";
      const pressing = setInterval(() => sign.test(output) && child.kill("SIGINT"), 300);
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (text) => {
          output += text;
        });
      }
      await once(child, "exit");
      clearInterval(pressing);
      expect(output).toMatch(sign);
      await self.sandbox.attempt(["cancel", "--yes"]);
    },

    /** Adds and selects another stack in the same account. */
    addStack: (name, more) => self.sandbox.addStack(name, exampleConfig(name, { ...changes, ...more })),

    set: (...args) => self.sandbox.pulumi(["config", "set", ...args]),

    userEnvironment: () => userEnvironmentIn(self.sandbox),

    /** Runs one of the project's scripts as the user who deployed the stack. */
    async script(name, args, env = {}) {
      return runScript(name, args, { ...(await self.userEnvironment()), ...env }, self.sandbox.project);
    },

    async state() {
      return JSON.parse((await self.sandbox.pulumi(["stack", "export"])).stdout).deployment.resources ?? [];
    },

    /** All that Pulumi printed, logged or stored. */
    everythingVisible() {
      const files = [self.sandbox.state, join(self.sandbox.folder, "pulumi")]
        .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name));
      files.push(join(self.sandbox.project, `Pulumi.${stack}.yaml`));
      return transcript + files.map((file) => readFileSync(file, "utf8")).join("\n");
    },
  };
  beforeAll(async () => {
    self.sandbox = new Sandbox(engine, standInsOf);
    // The released URNs and state have the template's name, whatever this project is called now.
    const projectFile = join(self.sandbox.project, "Pulumi.yaml");
    writeFileSync(projectFile, readFileSync(projectFile, "utf8").replace(/^name:.*/m, `name: ${TEMPLATE_NAME}`));
    self.sandbox.hurry();
    await prepare(self.sandbox);
    await self.sandbox.addStack(stack, exampleConfig(stack, changes));
  });
  afterAll(() => self.sandbox.dispose());
  return self;
}

/** What every stack promises about its first runs. Leaves the stack deployed. */
export function testFirstRuns(stack, deployed, failAt) {
  test("an up that a provider fails half-way finishes when run again", async () => {
    const failed = await deployed.attempt("up", [], { STAND_IN_FAIL: failAt });
    expect(failed.code).not.toBe(0);
    expect(failed.output).toContain(`told to fail at ${failAt}`);
    const before = deployed.sandbox.account.list();
    expect(before.length).toBeGreaterThan(0);
    expect(await deployed.run("up")).toContain(`create ${failAt}`);
    expect(deployed.sandbox.account.list()).toEqual(expect.arrayContaining(before));
  });

  test("every URN is the released one", async () => {
    const urns = (await deployed.state()).map(({ urn }) => urn).filter((urn) => !urn.includes("pulumi:providers:"));
    await expect(`${urns.sort().join("\n")}\n`).toMatchFileSnapshot(`../engine/urns/${stack}.txt`);
  });

  test("a second up changes nothing, also after a refresh", async () => {
    await deployed.run("refresh", "--expect-no-changes");
    expect(await deployed.run("up", "--expect-no-changes")).toEqual([]);
  });
}

export function expectHidden(deployed, secrets) {
  const visible = deployed.everythingVisible();
  // The control: the search does see state, and the secrets did reach the providers.
  expect(visible).toContain('"ciphertext"');
  expect(JSON.stringify([deployed.sandbox.account.list(), deployed.sandbox.cloudflare.workers.scripts])).toContain(
    MARKER,
  );
  for (const secret of [MARKER, ...secrets]) {
    expect(visible.includes(secret), `${secret} is visible`).toBe(false);
    expect(
      visible.includes(Buffer.from(secret).toString("base64").slice(0, -4)),
      `${secret} is visible in base64`,
    ).toBe(false);
  }
}
