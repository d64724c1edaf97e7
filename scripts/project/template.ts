// The files that a user's project starts from.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { withUnixLineEnds } from "../../infra/support/text.ts";

/** The name that the template's files have for the project. */
const PLACEHOLDER = "my-infra";

/** Paths in a project, and where a release has them. Users need not edit these, so an upgrade renews them. */
const RENEWED = {
  shoestring: "template/shoestring",
  ".github/workflows/preview.yml": ".github/workflows/preview.yml",
  ".github/workflows/drift.yml": ".github/workflows/drift.yml",
  ".github/workflows/stacks.yml": ".github/workflows/stacks.yml",
};

const WRITTEN_ONCE = {
  "Pulumi.yaml": "template/Pulumi.yaml",
  "package.json": "template/package.json",
  "infra/main.ts": "template/infra/main.ts",
  "README.md": "template/README.md",
  // npm leaves a .gitignore out of an archive, and git would obey both inside template/.
  ".gitignore": "template/gitignore",
  ".gitattributes": "template/gitattributes",
};

/** A copy from `pulumi new` on Windows has CRLF, which would break the launcher's first line. */
export const readWithLf = (path: string): string => withUnixLineEnds(readFileSync(path, "utf8"));

const contentsOf = (release: string, sources: Record<string, string>): Map<string, string> =>
  new Map(Object.entries(sources).map(([path, source]) => [path, readWithLf(join(release, source))]));

export const renewedFiles = (release: string): Map<string, string> => contentsOf(release, RENEWED);

export function templateFiles(release: string, name: string): Map<string, string> {
  const named = [...contentsOf(release, WRITTEN_ONCE)].map(([path, text]): [string, string] => [
    path,
    // In quotes, since YAML would take a name such as 007 for a number.
    text.replace(PLACEHOLDER, path === "Pulumi.yaml" && !/^[a-z]\w*-[\w-]+$/.test(name) ? `"${name}"` : name),
  ]);
  return new Map([...named, ...renewedFiles(release)]);
}

export const modeOf = (path: string): number => (path === "shoestring" ? 0o755 : 0o644);
