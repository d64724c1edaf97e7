// Asks for a passphrase once, however many stacks it opens. Pulumi would ask at every run.
import { createDecipheriv, pbkdf2Sync } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { isRecord } from "../../infra/support/records.ts";
import { Failure } from "../support/command.ts";
import { askUnseen } from "../support/questions.ts";
import { stackFileOf } from "../support/stack-file.ts";
import { parseYaml } from "../support/yaml-file.ts";

const TRIES = 3;
const TAG_BYTES = 16;

const typed: string[] = [];

function saltOf(stack: string): string | undefined {
  const { path } = stackFileOf(stack);
  try {
    const file = existsSync(path) && parseYaml(readFileSync(path));
    return isRecord(file) && typeof file.encryptionsalt === "string" ? file.encryptionsalt : undefined;
  } catch {
    // Pulumi reports a broken file.
    return undefined;
  }
}

/** A stack file's salt ends in a word that was encrypted with its passphrase. Pulumi judges any other form. */
function opens(passphrase: string, encryptionSalt = ""): boolean {
  const parts = /^v1:([^:]+):v1:([^:]+):([^:]+)$/.exec(encryptionSalt)?.slice(1) ?? [];
  const [salt, nonce, sealed] = parts.map((part) => Buffer.from(part, "base64"));
  if (!salt || !nonce || !sealed) return true;
  try {
    const cipher = createDecipheriv("aes-256-gcm", pbkdf2Sync(passphrase, salt, 1_000_000, 32, "sha256"), nonce);
    cipher.setAuthTag(sealed.subarray(-TAG_BYTES)).update(sealed.subarray(0, -TAG_BYTES));
    cipher.final();
    return true;
  } catch {
    return false;
  }
}

export const canAskPassphrase = ({ PULUMI_CONFIG_PASSPHRASE, PULUMI_CONFIG_PASSPHRASE_FILE } = process.env): boolean =>
  Boolean(process.stdin.isTTY) && PULUMI_CONFIG_PASSPHRASE === undefined && !PULUMI_CONFIG_PASSPHRASE_FILE;

/** Gives the environment with the stack's passphrase. It asks only if none that was typed before fits. */
export async function withPassphrase(stack: string): Promise<NodeJS.ProcessEnv> {
  const salt = saltOf(stack);
  let passphrase = typed.find((earlier) => opens(earlier, salt));
  for (let tries = 0; passphrase === undefined; tries++) {
    if (tries === TRIES) throw new Failure(`None of those is the passphrase of ${stack}.`);
    const answer = await askUnseen(`${tries > 0 ? "That is not it. " : ""}Passphrase of ${stack}: `);
    if (opens(answer, salt)) passphrase = answer;
  }
  if (!typed.includes(passphrase)) typed.push(passphrase);
  return { ...process.env, PULUMI_CONFIG_PASSPHRASE: passphrase };
}

/** For a run that is sure to decrypt the stack's secrets. */
export async function unlocked(stack: string): Promise<NodeJS.ProcessEnv> {
  return canAskPassphrase() && saltOf(stack) ? withPassphrase(stack) : process.env;
}
