import { existsSync, readFileSync } from "node:fs";
import { packagePath } from "../../infra/support/project.ts";

/** Cases that are kept beside the checkout. There are none where that folder is missing. */
export function sharedCases(file) {
  const path = packagePath(`../shared/cases/${file}`);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : [];
}
