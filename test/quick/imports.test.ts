// The rules of docs/reference/architecture.md on imports. One that is only of types counts too.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";

const sourceOf = (file) => readFileSync(packagePath(file), "utf8");
const files = ["infra", "scripts"]
  .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => /\.[jt]s$/.test(file));
const imports = new Map(
  files.map((file) => [
    file,
    [...sourceOf(file).matchAll(/(?:from |import |import\(|require\()"(\.[^"]+)"/g)].map(([, path]) =>
      join(dirname(file), path),
    ),
  ]),
);

function circlesIn(graph) {
  const [circles, seen] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of graph.get(file) ?? []) visit(next, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

test("imports make no circle", () => {
  expect(circlesIn(imports)).toEqual([]);
  expect(circlesIn(new Map([...imports, ["infra/support/text.ts", ["infra/main.ts"]]]))).not.toEqual([]);
});

test.each([
  ["infra/", ["scripts/"]],
  ["scripts/rehearsal/", ["scripts/stacks/"]],
  ...KINDS.map((kind) => [`infra/${kind}/`, KINDS.filter((other) => other !== kind).map((other) => `infra/${other}/`)]),
])("%s imports nothing from %j", (folder, others) => {
  const used = [...imports].flatMap(([file, paths]) => (file.startsWith(folder) ? paths : []));
  expect(used).not.toEqual([]);
  expect(used.filter((path) => others.some((other) => path.startsWith(other)))).toEqual([]);
});

test("nothing prints npx before our command, which outside a project is a stranger's package", () => {
  expect([...files, "template/README.md"].filter((file) => sourceOf(file).includes("npx shoestring"))).toEqual([]);
});
