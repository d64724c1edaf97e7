// The commands that a message can hold. None names its stack until it is rendered.

/** A stack that is to be made, in the organization of the one that the message is about. */
interface NewStack {
  newStack: string;
}

export interface Command {
  program: "pulumi" | "shoestring";
  words: (string | NewStack)[];
  /** How it takes its stack: by --stack and --config-file, by --stack alone, as its last word, or not at all. */
  takes: "flags" | "stack flag" | "argument" | "no stack";
}

const pulumi = (...words: string[]): Command => ({ program: "pulumi", words, takes: "flags" });

const shoestring = (takes: Command["takes"], ...words: string[]): Command => ({ program: "shoestring", words, takes });

export const command = {
  /** For any other use of `config`, `up`, `preview`, `refresh` or `destroy`. */
  pulumi,
  set: (key: string, value: string): Command => pulumi("config", "set", key, value),
  /** Pulumi asks for the value, which keeps it off the command line. */
  askSecret: (key: string): Command => pulumi("config", "set", "--secret", key),
  remove: (...keys: string[]): Command => pulumi("config", keys.length > 1 ? "rm-all" : "rm", ...keys),
  up: pulumi("up"),
  upRefresh: pulumi("up", "--refresh"),
  upReplace: (urn: string): Command => pulumi("up", "--replace", urn),
  refresh: pulumi("refresh"),
  destroy: pulumi("destroy"),
  stackInit: (newStack: string): Command => ({
    program: "pulumi",
    words: ["stack", "init", { newStack }],
    takes: "no stack",
  }),
  stackRename: (newStack: string): Command => ({
    program: "pulumi",
    words: ["stack", "rename", { newStack }],
    takes: "stack flag",
  }),
  stackOutputs: { ...pulumi("stack", "output", "--json", "--show-secrets"), takes: "stack flag" },
  changePassphrase: pulumi("stack", "change-secrets-provider", "passphrase"),
  stateDelete: { ...pulumi("state", "delete"), takes: "stack flag" },
  stateUpgrade: { ...pulumi("state", "upgrade"), takes: "no stack" },
  check: shoestring("argument", "check"),
  verify: shoestring("argument", "verify"),
  purge: shoestring("argument", "purge"),
  vpnStart: shoestring("stack flag", "vpn", "start"),
  vpnClient: (user: string): Command => shoestring("stack flag", "vpn-client", user),
  mailClient: (sender: string): Command => shoestring("stack flag", "mail-client", sender),
} satisfies Record<string, Command | ((...words: string[]) => Command)>;
