/** As Debian names them. */
export type Architecture = "amd64" | "arm64";

/** AWS marks its Graviton types with a g after the generation, except for the first. */
export const architectureOf = (instanceType: string): Architecture =>
  /^(a1|[a-z]+\d+g)/.test(instanceType) ? "arm64" : "amd64";
