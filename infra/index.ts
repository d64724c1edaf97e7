export * from "./build-secrets/index.ts";
export * from "./cors/index.ts";
export * from "./mail/index.ts";
export * from "./site/index.ts";
export * from "./vpn/index.ts";
