// The words that start a printed command.

/** The launcher in a clone and in a user's project. With npx, the name would be a stranger's package. */
export const SHOESTRING = process.platform === "win32" ? "node shoestring" : "./shoestring";

/** The launcher sets this variable on a machine with no Pulumi of its own, and programs and providers inherit it. */
export const pulumiProgram = (): string => (process.env.SHOESTRING_OWN_ENGINE ? `${SHOESTRING} pulumi` : "pulumi");
