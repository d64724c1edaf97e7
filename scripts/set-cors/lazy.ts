// The parts that are slow to load, each loaded only by a command that needs it. The bundler keeps `require` lazy.
import type { Parsers } from "../../infra/cors/dialects/read.ts";

export const parsers: Parsers = {
  json: () => require("../../infra/cors/dialects/json.ts"),
  yaml: () => require("../../infra/cors/dialects/yaml.ts"),
  xml: () => require("../../infra/cors/dialects/xml.ts"),
};

export const online = (): typeof import("./online.ts") => require("./online.ts");
