// The bundle with the SDK, which is read only by a command that signs a request. The bundler keeps `require` lazy.

export const loadSigned = (): typeof import("./signed.ts") => require("./signed.ts");
