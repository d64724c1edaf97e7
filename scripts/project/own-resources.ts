// The resources that a user has added to the program, so that `check` can include them.
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { OwnResources, Program } from "../../infra/program.ts";
import { packagePath, projectPath } from "../../infra/support/project.ts";
import { messageOf } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";

export async function loadOwnResources(): Promise<OwnResources | undefined> {
  const main = projectPath("infra/main.ts");
  // Any other program would register its resources as it loads.
  if (!existsSync(main) || !/\/program(\.ts)?["']/.test(readFileSync(main, "utf8"))) return undefined;
  try {
    // By its path, so that the compiled package registers the loader that Pulumi.yaml names.
    await import(pathToFileURL(packagePath("scripts/bootstrap/typescript.js")).href);
    const loaded: { default?: Program } = await import(pathToFileURL(main).href);
    return loaded.default?.ownResources;
  } catch (error) {
    throw new Failure(`${main} does not load: ${messageOf(error)}`);
  }
}
