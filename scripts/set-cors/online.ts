// The commands that use the network, which are bundled apart. Each is loaded only when it runs.
export const loadStore = (): typeof import("./store.ts") => require("./store.ts");

export const loadChanges = (): typeof import("./write-commands.ts") => require("./write-commands.ts");

export const loadPreflight = (): typeof import("../stacks/cors/preflight.ts") => require("../stacks/cors/preflight.ts");

export const loadUndo = (): typeof import("./undo.ts") => require("./undo.ts");

export const loadWhy = (): typeof import("./why/command.ts") => require("./why/command.ts");
