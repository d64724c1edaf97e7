// Pulumi hands a program all of its config in one environment variable, and Linux takes 128 KiB in one.
const MAX_BYTES = 128 * 1024 - "PULUMI_CONFIG=\0".length;

/** A secret's escapes cannot be counted while it is encrypted. */
const NEAR_BYTES = 120 * 1024;

/** `sizes` are the bytes of each value, by its full key. `isOver` means that Pulumi cannot start the program here. */
export function sizeFault(sizes: Record<string, number>): { message: string; isOver: boolean } | undefined {
  const entries = Object.entries(sizes).sort(([, a], [, b]) => b - a);
  const total = entries.reduce((sum, [key, bytes]) => sum + key.length + bytes + '"":"",'.length, 1);
  if (total <= NEAR_BYTES) return undefined;
  const inKib = (bytes: number): string => `${Math.ceil(bytes / 1024)} KiB`;
  const largest = entries.slice(0, 3).map(([key, bytes]) => `${key.replace(/.*:/, "")} (${inKib(bytes)})`);
  return {
    message: `The config comes to about ${inKib(total)}, and on Linux Pulumi cannot start a program with over 128 KiB. The largest values are ${largest.join(", ")}. Move some to a second stack, or keep them in Secret Manager and refer to them in your build file.`,
    isOver: total > MAX_BYTES && process.platform === "linux",
  };
}

/** As it counts towards that limit. */
export const sizeOf = (value: string): number => Buffer.byteLength(JSON.stringify(value)) - 2;
