import { shellWord } from "./text.ts";

/** Adds `target`, the flags that name a stack, to the commands that end a message's lines: another may be selected. */
export function aimedAt(target: string[], message: string): string {
  return message.replace(/(?<=\brun: )pulumi (config|up|refresh)\b(?!.* --stack ).*$/gim, (command) =>
    [command, ...target.map(shellWord)].join(" "),
  );
}
