const { fileURLToPath } = process.getBuiltinModule("node:url");

/** Whether this is the compiled copy, as in a project that installs the package, and not a clone's source. */
export const isBuilt = import.meta.url.endsWith("/dist/scripts/bootstrap/root.js");

export const PACKAGE = fileURLToPath(new URL(isBuilt ? "../../../" : "../../", import.meta.url));
