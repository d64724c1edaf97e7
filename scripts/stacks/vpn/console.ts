// What the server says on its console: "ready", "step: …", "failed: …" or "stopping: …".

const LINE = /(?:(\d{4}-\d\d-\d\dT[\d:]{8}Z) )?shoestring-vpn: ([^\r\n]*)/g;

/** The console may still hold an earlier start's lines. A server from before lines had times is taken at its word. */
export function wordsSince(consoleText: string, since: Date): string[] {
  return [...consoleText.matchAll(LINE)].flatMap(([, time, words = ""]) =>
    time && new Date(time) < since ? [] : [words],
  );
}

export const lastWord = (consoleText: string, since: Date): string | undefined => wordsSince(consoleText, since).at(-1);
