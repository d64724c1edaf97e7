// A user's client files on disk.

import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, sep } from "node:path";
import { command } from "../../../infra/problems/commands.ts";
import { render } from "../../../infra/problems/render.ts";
import { stackTarget } from "../../../infra/problems/target.ts";
import { decodeText, fileErrorOf, firstLineOf } from "../../../infra/support/text.ts";
import { clientFiles, type VpnClient } from "../../../infra/vpn/profiles.ts";
import { isSplit, parseRoutes, type Routes } from "../../../infra/vpn/routes.ts";
import { clientFolder } from "../../support/client-folder.ts";
import { Failure } from "../../support/command.ts";
import { writePrivateFile } from "../../support/private-file.ts";

/** What `vpn start` writes a split tunnel's files again by. */
const ROUTES_FILE = "routes.json";
const OWN_FILE = /^(routes\.json|(linux\/)?shoestring(-?\d+)?\.(conf|nmconnection|ps1))$/;

export function writeFiles(folder: string, files: Record<string, string>): void {
  try {
    for (const [name, content] of Object.entries(files)) writePrivateFile(join(folder, name), content);
  } catch (error) {
    throw new Failure(
      `Cannot write to ${folder}: ${fileErrorOf(error)}. Choose another folder with vpn-client's --out.`,
    );
  }
}

/** For the default folder, where a file for a port, a protocol or routes of the past would look current. */
export function replaceFiles(folder: string, files: Record<string, string>, routes: Required<Routes>): void {
  const wanted = { ...files, ...(isSplit(routes) && { [ROUTES_FILE]: `${JSON.stringify(routes)}\n` }) };
  writeFiles(folder, wanted);
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) =>
    path.replaceAll(sep, "/"),
  ))
    if (OWN_FILE.test(name) && !(name in wanted)) rmSync(join(folder, name));
}

/** Writes everyone's files for the server's new address. Gives a line for each user that had to be left out. */
export function rewriteFiles(stack: string, clients: VpnClient[], server: string): string[] {
  return clients.flatMap((client) => {
    const folder = clientFolder(stack, client.user);
    const path = join(folder, ROUTES_FILE);
    let routes: Required<Routes>;
    try {
      routes = parseRoutes(existsSync(path) ? JSON.parse(decodeText(readFileSync(path)) ?? "") : {});
    } catch (error) {
      return `The files of ${client.user} were not written, because ${path} cannot be read: ${firstLineOf(error)}\n  Run ${render(command.vpnClient(client.user), stackTarget(stack))} with that user's routes.`;
    }
    replaceFiles(folder, clientFiles({ ...client, server }, routes), routes);
    return [];
  });
}
