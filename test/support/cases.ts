import { existsSync, readFileSync } from "node:fs";
import { packagePath } from "../../infra/support/project.ts";

const read = (path) => JSON.parse(readFileSync(path, "utf8"));

/** The model-written cases in test/cases/. */
export const casesIn = (file) => read(packagePath(`test/cases/${file}`));

/** Answers that others recorded from AWS, which are no part of this project. There are none where they are missing. */
export function recordedPreflights() {
  const path = packagePath("../shared/cases/preflight.json");
  return existsSync(path) ? read(path) : [];
}
