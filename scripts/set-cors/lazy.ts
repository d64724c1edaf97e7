// The parts that are slow to load, each loaded only by a command that needs it. The bundler keeps `require` lazy.
import type { Parsers } from "../../infra/cors/dialects/read.ts";

export const parsers: Parsers = {
  json: () => require("../../infra/cors/dialects/json.ts"),
  yaml: () => require("../../infra/cors/dialects/yaml.ts"),
  xml: () => require("../../infra/cors/dialects/xml.ts"),
};

export const loadStore = (): typeof import("./store.ts") => require("./store.ts");

export const loadChanges = (): typeof import("./write-commands.ts") => require("./write-commands.ts");

export const loadPreflight = (): typeof import("../stacks/cors/preflight.ts") => require("../stacks/cors/preflight.ts");

export const loadUndo = (): typeof import("./undo.ts") => require("./undo.ts");

export const loadWhy = (): typeof import("./why/command.ts") => require("./why/command.ts");
