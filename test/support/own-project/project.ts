// A project from `shoestring init`, outside the checkout, with a sandbox's stand-in providers and backend.
// npm may ask its registry for what its cache lacks.
import { execSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject } from "vitest";
import { packagePath } from "../../../infra/support/project.ts";
import { Sandbox } from "../../../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../../../scripts/stacks/index.ts";
import { run } from "../../../scripts/support/process.ts";
import { engine } from "../deployment.ts";
import { setUpLines } from "../docs.ts";
import { verifiable } from "./verifiable.ts";

export const SOURCES = {
  "the packed archive": () => inject("archive"),
  "a git URL": () => `git+file://${packagePath()}`,
};

/** The sandbox has a home of its own, so npm and the launcher are told where the real settings and caches are. */
function ownSettings() {
  const setting = (name) => execSync(`npm config get ${name}`, { encoding: "utf8" }).trim();
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => /^(npm_config_|NODE_EXTRA_CA)/i.test(name))),
    npm_config_userconfig: setting("userconfig"),
    npm_config_cache: setting("cache"),
    npm_config_prefer_offline: "true",
    npm_config_allow_git: "all",
    XDG_CACHE_HOME: process.env.XDG_CACHE_HOME || join(homedir(), ".cache"),
  };
}

export function ownProject(source, name = "my-infra") {
  const settings = ownSettings();
  const self = {
    /** What is typed at a question for a secret. */
    async attempt(line, { env, cwd = self.folder } = {}) {
      const all = { ...settings, ...(await self.sandbox.environment()), ...env };
      return run("sh", ["-c", line], { cwd, input: "t".repeat(40), env: all });
    },

    async type(line, options) {
      const { code, output, stdout } = await self.attempt(line, options);
      expect(code, `${line}\n${output}`).toBe(0);
      expect(output).not.toMatch(/^\s+at /m);
      return stdout;
    },

    read: (file) => readFileSync(join(self.folder, file), "utf8"),

    /** By the commands that open the stack's page. */
    async setUp(kind) {
      await self.sandbox.startStandIns(kind, () => undefined);
      for (const line of setUpLines(kind)) await self.type(line);
    },

    async deploy(kind) {
      expect(await self.type(`./shoestring check ${kind}`)).toMatch(new RegExp(`^ok +${kind} `, "m"));
      expect(await self.type(`./shoestring up ${kind} --yes`)).toMatch(/\+ \d+ created/);
      await self.type(`./shoestring pulumi up --stack ${kind} --yes --skip-preview --expect-no-changes`);
    },

    async verify(kind) {
      const outputs = JSON.parse(await self.type(`./shoestring pulumi stack output -s ${kind} --json --show-secrets`));
      const env = await verifiable(kind, outputs, self.sandbox);
      expect(await self.type(`./shoestring verify ${kind}`, { env })).toMatch(/^(ok .*\n( +.*\n)*)+$/);
    },

    async destroy(kind) {
      expect(await self.type(`./shoestring pulumi destroy --stack ${kind} --yes --skip-preview`)).toMatch(
        /\d+ deleted/,
      );
      const { stacks } = JSON.parse(await self.type("./shoestring status --json"));
      expect(stacks).toContainEqual(expect.objectContaining({ stack: kind, state: "not deployed" }));
    },
  };
  beforeAll(async () => {
    self.sandbox = new Sandbox(engine, standInsOf);
    self.installed = join(self.sandbox.folder, "installed");
    self.folder = join(self.sandbox.folder, name);
    mkdirSync(self.installed);
    writeFileSync(join(self.installed, "package.json"), "{}");
    await self.type(`npm install ${SOURCES[source]()}`, { cwd: self.installed });
    await self.type(`node_modules/.bin/shoestring init ../${name}`, { cwd: self.installed });
  });
  afterAll(() => self.sandbox.dispose());
  return self;
}
