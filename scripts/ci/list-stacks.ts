// Users' copies of earlier workflows run this file.
import { run } from "../commands/ci-list.ts";
import { runCommand } from "../support/command.ts";

await runCommand(run);
