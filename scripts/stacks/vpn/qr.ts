import { renderUnicodeCompact } from "uqr";

/** What the largest code holds. */
export const QR_BYTES = 2953;

/** Its colours are set, so that it scans on a light terminal too. */
export function terminalQrCode(text: string): string {
  return renderUnicodeCompact(text, { border: 3 })
    .split("\n")
    .map((line) => `\x1b[97;40m${line}\x1b[0m`)
    .join("\n");
}
