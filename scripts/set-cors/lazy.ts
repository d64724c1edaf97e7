// The bundles that are read only by a command that needs them. The bundler keeps `require` lazy.

export const loadRules = (): typeof import("./rules-commands.ts") => require("./rules-commands.ts");

export const loadSigned = (): typeof import("./signed.ts") => require("./signed.ts");

export const loadWhy = (): typeof import("./why/why.ts") => require("./why/why.ts");
