import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";

async function ask(question: string, output: NodeJS.WritableStream): Promise<string> {
  const keyboard = createInterface({ input: process.stdin, output, terminal: true });
  const stop = (): never => {
    process.stderr.write("\n");
    process.exit(130);
  };
  // Ctrl-D closes it, and would leave the question open for ever.
  keyboard.on("SIGINT", stop).on("close", stop);
  if (output !== process.stderr) process.stderr.write(question);
  const answer = await keyboard.question(question);
  keyboard.off("close", stop).close();
  return answer;
}

export async function askUnseen(question: string): Promise<string> {
  const answer = await ask(question, new Writable({ write: (_chunk, _encoding, done) => done() }));
  process.stderr.write("\n");
  return answer;
}

export async function agrees(question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await ask(`${question} [y/N] `, process.stderr)).trim());
}
