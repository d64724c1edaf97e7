// Users' copies of earlier workflows run this file.
import { run } from "../commands/ci-preview.ts";
import { runCommand } from "../support/command.ts";

await runCommand(run);
