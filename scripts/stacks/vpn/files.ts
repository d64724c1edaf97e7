// A user's client files on disk.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { projectPath } from "../../../infra/support/project.ts";
import { decodeText, fileErrorOf, firstLineOf } from "../../../infra/support/text.ts";
import { clientFiles, type VpnClient } from "../../../infra/vpn/profiles.ts";
import { parseRoutes, type Routes } from "../../../infra/vpn/routes.ts";
import { Failure } from "../../support/command.ts";
import { writePrivateFile } from "../../support/private-file.ts";

/** What `vpn start` writes a split tunnel's files again by. */
const ROUTES_FILE = "routes.json";

export const folderOf = (stack: string, user = ""): string =>
  join(projectPath("out"), stack.replaceAll("/", "-"), user);

export function writeFiles(folder: string, files: Record<string, string>): void {
  try {
    for (const [name, content] of Object.entries(files)) writePrivateFile(join(folder, name), content);
  } catch (error) {
    throw new Failure(
      `Cannot write to ${folder}: ${fileErrorOf(error)}. Choose another folder with vpn-client's --out.`,
    );
  }
}

export function keepRoutes(folder: string, routes: Required<Routes>): void {
  if (routes.include.length + routes.exclude.length > 0)
    writeFiles(folder, { [ROUTES_FILE]: `${JSON.stringify(routes)}\n` });
  else rmSync(join(folder, ROUTES_FILE), { force: true });
}

/** Writes everyone's files for the server's new address. Gives a line for each user that had to be left out. */
export function rewriteFiles(stack: string, clients: VpnClient[], server: string): string[] {
  return clients.flatMap((client) => {
    const folder = folderOf(stack, client.user);
    const path = join(folder, ROUTES_FILE);
    let routes: Routes;
    try {
      routes = existsSync(path) ? parseRoutes(JSON.parse(decodeText(readFileSync(path)) ?? "")) : {};
    } catch (error) {
      return `The files of ${client.user} were not written, because ${path} cannot be read: ${firstLineOf(error)}\n  Run npm run vpn-client -- ${client.user} --stack ${stack} with that user's routes.`;
    }
    writeFiles(folder, clientFiles({ ...client, server }, routes));
    return [];
  });
}
