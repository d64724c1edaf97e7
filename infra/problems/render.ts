// The one place where a message becomes text, and its commands get their program and their stack.
import { shellWord } from "../support/text.ts";
import type { Command } from "./commands.ts";
import type { Message } from "./message.ts";
import { pulumiProgram, SHOESTRING } from "./programs.ts";
import type { Target } from "./target.ts";

function commandLine({ program, words, takes }: Command, target: Target): string {
  const [, stack = ""] = target;
  const organization = stack.slice(0, stack.lastIndexOf("/") + 1);
  const naming = { flags: target, "stack flag": target.slice(0, 2), argument: target.slice(1, 2), "no stack": [] };
  const all = [
    ...words.map((word) => (typeof word === "string" ? word : organization + word.newStack)),
    ...naming[takes],
  ];
  return [program === "pulumi" ? pulumiProgram() : SHOESTRING, ...all.map(shellWord)].join(" ");
}

export function render(message: Message, target: Target): string {
  if (typeof message === "string") return message;
  return "parts" in message ? message.parts.map((part) => render(part, target)).join("") : commandLine(message, target);
}
