// Words with their commands in place. Build them with `say`: an ordinary template would print [object Object].
import type { Command } from "./commands.ts";

export type Message = string | Command | { parts: Message[] };

/** As in: say`The record is gone. Run: ${command.upRefresh}` */
export function say(words: TemplateStringsArray, ...values: (Message | number)[]): Message {
  const parts = values.map((value) => (typeof value === "number" ? String(value) : value));
  return { parts: words.flatMap((text, index) => [text, parts[index] ?? ""]) };
}

/** Leaves out what is false, undefined or empty. */
export function joined(messages: (Message | false | undefined)[], separator: string): Message {
  const present = messages.flatMap((message) => message || []);
  return { parts: present.flatMap((message, index) => (index > 0 ? [separator, message] : [message])) };
}
