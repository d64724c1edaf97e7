import { appendFileSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { onEngine } from "../support/deployment.ts";
import { ownProject } from "../support/own-project/project.ts";

onEngine("a project from init, with cors alone", () => {
  const project = ownProject("the packed archive");

  test("it gets through check, up, a second up, verify and destroy", async () => {
    await project.setUp("cors");
    const early = await project.attempt("./shoestring pulumi version && ls node_modules/@pulumi");
    expect(early.stdout).toMatch(/^v3\..*\npulumi\n$/);
    await project.deploy("cors");
    await project.verify("cors");
    await project.destroy("cors");
  });

  test("it has at most 15 tracked files, and 250 MB of packages with no other stack's SDK", async () => {
    const tracked = (await project.type("git init -q && git add -A && git ls-files")).trim().split("\n");
    expect(tracked).toEqual(expect.arrayContaining(["shoestring", "Pulumi.cors.yaml", "package-lock.json"]));
    expect(tracked.length).toBeLessThanOrEqual(15);
    expect(Number.parseInt(await project.type("du -sm node_modules"), 10)).toBeLessThanOrEqual(250);
    expect(readdirSync(join(project.folder, "node_modules/@pulumi"))).toEqual(["aws", "pulumi"]);
    // Pulumi downloads the plugin of every SDK that it finds under the program's folder.
    expect(readdirSync(join(project.folder, "infra"))).toEqual(["main.ts"]);
  });

  test("a fork's secrets stay out of the archive, its settings keep their quotes, and git takes the archive", async () => {
    const strays = ["infra/.env", "infra/vpn/server/.env.prod", "scripts/key.pem", "docs/state.json"];
    await project.type(`cd node_modules/shoestring-infra && touch ${strays.join(" ")}`);
    const settings = 'config:\n  aws:allowedAccountIds: ["012345678901"]\n';
    appendFileSync(join(project.folder, "Pulumi.yaml"), settings);
    await project.type("git init -q ../moved && printf '*.tgz\\nvendor/' > ../moved/.gitignore");
    await project.type("./shoestring init ../moved --with-stacks");
    expect(project.read("../moved/Pulumi.yaml")).toMatch(
      /^name: my-infra$[\s\S]*allowedAccountIds: \[ ?"012345678901" ?\]/m,
    );
    const packed = await project.type("cd ../moved && git add -A && tar -tzf $(git ls-files vendor)");
    expect(packed).toContain("infra/vpn/server/install.sh");
    expect(strays.filter((path) => packed.includes(path))).toEqual([]);
  });

  test("init overwrites nothing, and refuses a name that a provider has", async () => {
    writeFileSync(join(project.folder, "infra/main.ts"), "// mine");
    const init = (words) => project.attempt(`node_modules/.bin/shoestring init ${words}`, { cwd: project.installed });
    expect(await init(project.folder)).toMatchObject({ code: 1, output: expect.stringMatching(/has Pulumi.yaml, /) });
    expect(project.read("infra/main.ts")).toBe("// mine");
    expect(await init("../aws")).toMatchObject({ code: 2, output: expect.stringContaining("--name") });
    expect(existsSync(join(project.folder, "../aws"))).toBe(false);
  });
});
