#!/usr/bin/env node
// The `shoestring` command. This folder is JavaScript, so that help and usage errors need no TypeScript loader.
import { addCommands } from "./commands.js";
import { Subcommand } from "./subcommand.js";

const shoestring = new Subcommand(process.platform === "win32" ? "node shoestring" : "./shoestring")
  .description("Pulumi stacks for people who run small things on little money.")
  .usage("COMMAND [options]")
  .enablePositionalOptions();
addCommands(shoestring);
shoestring.addHelpText("after", `\nFor a command's flags and examples, run: ${shoestring.name()} COMMAND --help`);
await shoestring.parseAsync();
