import { program } from "./program.ts";

// To add resources of your own, pass a function: see docs/guides/own-project.md.
export default program();
