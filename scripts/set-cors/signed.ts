// The bundle of all that needs keys and the SDK.
export { preflight } from "../stacks/cors/preflight.ts";
export { Store } from "./store.ts";
export { undo } from "./undo.ts";
export { addRule } from "./why/add-rule.ts";
export { removeOrigins, setRules } from "./write-commands.ts";
