// What happens to a user's project after its first day.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { exampleConfig } from "../support/config.ts";
import { engine } from "../support/deployment.ts";
import { firstBlock } from "../support/docs.ts";
import { ownProject } from "../support/own-project/project.ts";
import { scratchFolder } from "../support/scripts.ts";

describe("a project from init", () => {
  const project = ownProject("the packed archive", "007");
  const write = (file, text) => writeFileSync(join(project.folder, file), text);
  const vendored = () => readdirSync(join(project.folder, "vendor"));

  /** The archive, after a shell line has edited it. */
  async function releaseWith(edit) {
    const cwd = scratchFolder();
    await project.type(`tar -xzf ${inject("archive")} && (cd package && ${edit}) && tar -czf 'a b.tgz' package`, {
      cwd,
    });
    return `'${cwd}/a b.tgz'`;
  }

  test("plain pulumi names the SDK that is missing, and the command that it gives installs it", async () => {
    await project.setUp("cors");
    const { code, output } = await project.attempt(`${engine} up --yes --skip-preview`);
    expect([code === 0, output]).toEqual([false, expect.stringContaining("cors needs @pulumi/aws")]);
    await project.type(/\.\/shoestring check cors/.exec(output)[0]);
    await project.type(`${engine} up --yes --skip-preview`);
  });

  test("a resource of one's own, added as the docs say, is checked, rehearsed and deployed", async () => {
    write("infra/main.ts", firstBlock("guides/own-project", "ts"));
    await project.type("./shoestring pulumi config set mine:parameter /app/bucket");
    expect(await project.type("./shoestring check cors")).toContain("bucket-name");
    expect(await project.type("./shoestring start cors")).toMatch(/cors +up +8 created/);
    expect(await project.type("./shoestring up cors --yes")).toContain("+ 1 created");
    const [{ inputs }] = project.sandbox.account.list("aws:ssm/parameter:Parameter");
    expect(inputs).toMatchObject({ name: "/app/bucket", value: expect.stringMatching(/^cors-bucket-/) });
  });

  test("upgrade refuses what is no release, and undoes an install that fails", async () => {
    const snapshot = () => [project.read("package.json"), project.read("package-lock.json"), vendored()];
    const before = snapshot();
    const uninstallable = `sed -i 's|"dependencies": {|&"gone": "file:/no/such.tgz",|' package.json`;
    for (const [archive, cause] of [
      ["missing.tgz", "no such file"],
      ["README.md", "not a whole .tgz"],
      [await releaseWith("rm -r dist"), "not a built release"],
      [await releaseWith(uninstallable), "Could not install"],
    ]) {
      const { code, output } = await project.attempt(`./shoestring upgrade ${archive}`);
      expect([code, output]).toEqual([1, expect.stringContaining(cause)]);
      expect(snapshot()).toEqual(before);
    }
    await project.type("./shoestring check cors");
  });

  test("upgrade takes a release of the same version, renews only unedited files, and reaches a colleague", async () => {
    await project.type("git init -q && git add -A && git -c user.name=a -c user.email=a@example.com commit -qm one");
    await project.type("git clone -q . ../colleague && ../colleague/shoestring check --all");
    write(".github/workflows/drift.yml", "# mine");
    const [old] = vendored();
    const next = await releaseWith(
      "sed -i 's/little money/next to no money/' dist/scripts/cli/bin.js && echo '# next' | tee -a .github/workflows/*",
    );
    expect(await project.type(`./shoestring upgrade ${next}`)).toContain("You have edited .github/workflows/drift.yml");
    expect(vendored()).toEqual([expect.not.stringContaining(old)]);
    expect(project.read(".github/workflows/drift.yml")).toBe("# mine");
    expect(project.read(".github/workflows/stacks.yml")).toMatch(/# next\n$/);
    expect(await project.type("./shoestring --help")).toContain("next to no money");
    expect(await project.type(`./shoestring upgrade ${next}`)).toContain("already");
    await project.type("./shoestring pulumi up --yes --skip-preview --expect-no-changes");

    await project.type("git add -A && git -c user.name=a -c user.email=a@example.com commit -qm two");
    expect(await project.type("cd ../colleague && git pull -q && ./shoestring help")).toContain("next to no money");
  });

  test("its workflows' commands work after the install that they make", async () => {
    rmSync(join(project.folder, "node_modules"), { recursive: true });
    const runs = project.read(".github/workflows/stacks.yml").match(/(?<=run: ).*/g);
    const GITHUB_OUTPUT = join(scratchFolder(), "output");
    const env = { STACK: "cors", GITHUB_OUTPUT, AWS_ROLE_ARN: "role", HAS_PULUMI_CONFIG_PASSPHRASE: "true" };
    expect(await project.type(runs.join(" && "), { env })).toContain("8 unchanged");
    expect(readFileSync(GITHUB_OUTPUT, "utf8")).toContain('"stack":"cors"');
  });

  test("a fork's stacks move to a new project with no change to a resource", async () => {
    const { sandbox } = project;
    const stacks = KINDS.map((kind) => `${kind}.fork`);
    for (const stack of stacks) {
      await sandbox.addStack(stack, exampleConfig(stack, stack === "cors.fork" ? { bucketName: "forks-own" } : {}));
      await sandbox.pulumi(["up", "--yes", "--skip-preview"]);
    }
    const moved = join(sandbox.folder, "moved");
    await project.type(`node ${packagePath("scripts/cli/bin.js")} init ${moved} --with-stacks`, {
      cwd: sandbox.project,
    });
    expect(existsSync(join(moved, "scripts"))).toBe(false);
    const previews = await project.type("./shoestring preview --all", { cwd: moved });
    for (const stack of stacks) expect(previews).toMatch(new RegExp(`^ok +${stack} +\\d+ unchanged$`, "m"));
    expect(await project.type("./shoestring start site.fork", { cwd: moved })).toMatch(
      /not tried, because its runtimes/,
    );
  });
});
