import { appendFileSync, cpSync, readFileSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { deployment, onEngine } from "../support/deployment.ts";
import { ON_GOOGLE } from "../support/zone.ts";

// Its letters are those that a minifier would hand out last.
const UNUSED = `export const unused = (): string => "${"QZXJqzxj".repeat(2000)}";\n`;

onEngine.each([
  ["a Worker", {}],
  ["Google", ON_GOOGLE],
])("a site that purges from %s, in a clone under another package name", (_from, changes) => {
  const site = deployment("site", changes, ({ project }) => {
    for (const entry of ["infra", "package.json"]) {
      unlinkSync(join(project, entry));
      cpSync(packagePath(entry), join(project, entry), { recursive: true });
    }
    const manifest = join(project, "package.json");
    writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, "utf8")), name: "mine" }));
  });

  test("shows no change after an edit to a shared helper, and is destroyed by the code of now", async () => {
    const edit = (file, text) => appendFileSync(join(site.sandbox.project, "infra", file), text);
    await site.run("up");
    edit("support/text.ts", UNUSED);
    expect(await site.run("preview", "--expect-no-changes")).toEqual([]);
    edit("site/netlify/api.ts", 'console.log("the code of now");\n');
    expect(await site.attempt("destroy")).toMatchObject({
      code: 0,
      output: expect.stringContaining("the code of now"),
    });
  });
});
