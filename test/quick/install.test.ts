// The bootstrap scripts in a scratch checkout, with a stand-in for npm.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { writeExecutable } from "../../scripts/support/executable.ts";
import { run } from "../../scripts/support/process.ts";
import { scratchFolder } from "../support/scripts.ts";

const NPM = `#!/bin/sh
echo "$1" >> calls
[ ! -e offline ] || exit 1
if [ "$1" = ci ]; then rm -rf node_modules; mkdir node_modules; cp would-install node_modules/.package-lock.json
else mkdir -p dist/set-cors; echo > dist/set-cors/set-cors.cjs; fi
`;

const FIRST = { sdk: "3.9.0", tool: "1.0.0", inner: "1.0.0" };

const entries = (versions) =>
  Object.fromEntries(Object.entries(versions).map(([name, version]) => [`node_modules/${name}`, { version }]));

function checkout(folder = scratchFolder()) {
  const write = (path, packages) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), JSON.stringify({ packages }));
  };
  return {
    folder,
    pull(versions) {
      write("package-lock.json", {
        "": { dependencies: { tool: "*" }, devDependencies: { sdk: "*" } },
        "node_modules/for-another-platform": { version: "1.0.0", optional: true },
        ...entries(versions),
      });
      write("would-install", entries(versions));
    },
    userInstalls: (versions) => write("node_modules/.package-lock.json", entries(versions)),
    /** Gives npm's commands. */
    async run(script = "install", code = 0) {
      const env = { PATH: join(folder, "bin") + delimiter + process.env.PATH };
      const calls = join(folder, "calls");
      rmSync(calls, { force: true });
      const finished = await run(process.execPath, [`scripts/bootstrap/${script}.js`], { cwd: folder, env });
      expect(finished).toMatchObject({ code, stdout: "" });
      expect(finished.output).not.toMatch(/^\s+at /m);
      return existsSync(calls) ? readFileSync(calls, "utf8").trim().split("\n") : [];
    },
  };
}

function clone() {
  const made = checkout();
  cpSync(packagePath("scripts/bootstrap"), join(made.folder, "scripts/bootstrap"), { recursive: true });
  mkdirSync(join(made.folder, "infra"));
  writeFileSync(join(made.folder, "package.json"), '{ "type": "module" }');
  writeExecutable(join(made.folder, "bin/npm"), NPM);
  made.pull(FIRST);
  return made;
}

test.each([
  ["a newer package", { sdk: "3.10.0" }],
  ["an older package", { sdk: "3.8.0" }],
  ["a package's own dependency", { inner: "1.0.1" }],
  ["one more package", { added: "1.0.0" }],
])("a clone installs once, and once more after a pull that brings %s", async (_what, change) => {
  const project = clone();
  expect([await project.run(), await project.run()]).toEqual([["ci"], []]);
  project.pull({ ...FIRST, ...change });
  expect([await project.run(), await project.run()]).toEqual([["ci"], []]);
});

test("the user's own install counts, until the lock changes", async () => {
  const project = clone();
  project.userInstalls(FIRST);
  expect(await project.run()).toEqual([]);
  project.pull({ ...FIRST, inner: "2.0.0" });
  project.userInstalls({ ...FIRST, inner: "2.0.0" });
  expect(await project.run()).toEqual([]);
  project.pull(FIRST);
  expect(await project.run()).toEqual(["ci"]);
});

test.each([
  ["from before a pull", { ...FIRST, inner: "0.9.0" }],
  ["without the dev dependencies", { tool: "1.0.0", inner: "1.0.0" }],
  ["that is ahead in one package and behind in another", { ...FIRST, sdk: "4.0.0", tool: "0.9.0" }],
])("an install %s is done again, though no script has run before", async (_what, installed) => {
  const project = clone();
  project.userInstalls(installed);
  expect(await project.run()).toEqual(["ci"]);
});

test("neither a file's time nor a copy of the checkout matters", async () => {
  const project = clone();
  await project.run();
  utimesSync(join(project.folder, "package-lock.json"), 4e9, 4e9);
  expect(await project.run()).toEqual([]);
  const copy = checkout();
  cpSync(project.folder, copy.folder, { recursive: true });
  expect(await copy.run()).toEqual([]);
});

test.each([true, false])(
  "npm install --no-save stays until the lock changes (a script ran before: %s)",
  async (ran) => {
    const project = clone();
    project.userInstalls(FIRST);
    if (ran) await project.run();
    project.userInstalls({ sdk: "3.10.0", tool: "1.0.0", "in-place-of-inner": "1.0.0" });
    expect([await project.run(), await project.run()]).toEqual([[], []]);
    project.pull({ ...FIRST, inner: "1.0.1" });
    expect(await project.run()).toEqual(["ci"]);
  },
);

test("a failed install is tried again, and a broken lock is left for npm to report", async () => {
  const project = clone();
  await project.run();
  writeFileSync(join(project.folder, "package-lock.json"), "<<<<<<< HEAD");
  writeFileSync(join(project.folder, "offline"), "");
  expect([await project.run("install", 1), await project.run("install", 1)]).toEqual([["ci"], ["ci"]]);
});

test("set-cors is built again after an install, whichever script made it", async () => {
  const project = clone();
  expect([await project.run("set-cors"), await project.run("set-cors")]).toEqual([["ci", "run"], []]);
  project.pull({ ...FIRST, sdk: "4.0.0" });
  expect(await project.run("set-cors")).toEqual(["ci", "run"]);
  project.pull(FIRST);
  await project.run();
  expect([await project.run("set-cors"), await project.run("set-cors")]).toEqual([["run"], []]);
});
