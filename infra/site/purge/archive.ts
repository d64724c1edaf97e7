import { createHash } from "node:crypto";
import { bundle } from "../../support/bundle.ts";

export interface FunctionSource {
  /** Google redeploys when the object's name changes, and not when only its content does. */
  objectName: string;
  files: Record<string, string>;
}

export async function functionSource(): Promise<FunctionSource> {
  // Without the dependency the builder adds an old framework. With a `build` script it would run it.
  const manifest = {
    name: "purge",
    private: true,
    main: "index.js",
    dependencies: { "@google-cloud/functions-framework": "5.0.5" },
  };
  const files = {
    "index.js": await bundle("infra/site/purge/function/index.ts"),
    "package.json": JSON.stringify(manifest),
  };
  return {
    objectName: `purge-${createHash("sha256").update(JSON.stringify(files)).digest("hex").slice(0, 32)}.zip`,
    files,
  };
}

/** Formats 1 and 2 deployed this code minified, under the first name. Once the code changes, both can go. */
export const FIRST_OBJECT_NAME = "purge-488d04b25c97d939f5df729a8564bb5c.zip";
const SAME_CODE_UNMINIFIED = "purge-371f619f3f9e87237877aaf0ab6f21a1.zip";

/** A deployed function keeps its archive for as long as it does the same. */
export const objectNameOf = ({ objectName }: FunctionSource, deployed: string | undefined): string =>
  deployed === FIRST_OBJECT_NAME && objectName === SAME_CODE_UNMINIFIED ? deployed : objectName;

/** Left alone, V8 lets garbage double the memory in use under a flood of requests. */
export const NODE_OPTIONS = "--max-semi-space-size=1 --max-old-space-size=160";
