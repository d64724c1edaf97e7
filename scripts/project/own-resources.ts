// The resources that a user has added to the program, so that `check` can include them.
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { OwnResources, Program } from "../../infra/program.ts";
import { packagePath, projectPath } from "../../infra/support/project.ts";
import { messageOf } from "../../infra/support/text.ts";

const MAIN = "infra/main.ts";

async function load(path: string): Promise<OwnResources | undefined> {
  // By its path, so that the compiled package registers the loader that Pulumi.yaml names.
  await import(pathToFileURL(packagePath("scripts/bootstrap/typescript.js")).href);
  const { default: program, ...named }: { default?: Program } = await import(pathToFileURL(path).href);
  if (typeof program !== "function") throw new Error("It has to end in: export default program(...)");
  const [other] = Object.keys(named);
  if (other) throw new Error(`Pulumi allows no export beside the default. Return ${other} from the function instead.`);
  return program.ownResources;
}

/** A fault in the file is thrown by the function that this gives, since it stops every stack. */
export async function loadOwnResources(): Promise<OwnResources | undefined> {
  const path = projectPath(MAIN);
  // Any other program would register its resources as it loads.
  if (!existsSync(path) || !/\/program(\.ts)?["']/.test(readFileSync(path, "utf8"))) return undefined;
  const loading = load(path);
  await loading.catch(() => {});
  return (deployed) =>
    loading
      .then((ownResources) => ownResources?.(deployed))
      .catch((error: unknown) => {
        throw new Error(`${MAIN} failed: ${messageOf(error)}`);
      });
}
