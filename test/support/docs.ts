import { readFileSync } from "node:fs";
import { packagePath } from "../../infra/support/project.ts";

export const pageAt = (path) => readFileSync(packagePath(`docs/${path}.md`), "utf8");

export const firstBlock = (path, language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(pageAt(path))[1];

/** The commands that open a stack's page, and make and configure it. */
export const setUpLines = (kind) =>
  firstBlock(`stacks/${kind}`, "sh").match(/^\.\/shoestring pulumi (stack init|config set) .*/gm);
