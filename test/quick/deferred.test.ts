import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { run } from "../../scripts/support/process.ts";
import { scratchFile } from "../support/scripts.ts";

test("the SDK's compiler and installer load only when a closure is serialised, which still works", async () => {
  const program = scratchFile(
    "program.cjs",
    `const { runtime } = require(${JSON.stringify(packagePath("node_modules/@pulumi/pulumi"))});
const loaded = () => ["typescript.js", "arborist"].filter((name) => Object.keys(require.cache).some((path) => path.includes(name)));
(async () => {
  const [before, answer] = [loaded(), 42];
  const { text } = await runtime.serializeFunction(() => answer);
  const paths = await runtime.computeCodePaths();
  console.log(JSON.stringify({ before, after: loaded(), text, paths: [...paths.keys()] }));
})();`,
  );
  const { stdout, output } = await run(process.execPath, ["--import=#typescript", program], { cwd: packagePath() });
  expect(stdout, output).toContain("answer: 42");
  expect(JSON.parse(stdout)).toMatchObject({
    before: [],
    // Newer SDKs find the paths without the installer.
    after: expect.arrayContaining(["typescript.js"]),
    paths: expect.arrayContaining([expect.stringContaining("zod")]),
  });
});
