// Vitest itself is installed in test/, so this file cannot import it.
const ENGINE = "test/support/get-engine.ts";
const PROVIDERS = "test/support/get-providers.ts";

const PACK = "test/support/pack.ts";

/** The engine's tests that `npm test` has time for. */
const SMOKE = "{cors,vpn,build-secrets,mail}";

const project = (name, folder, { minutes = 5, globalSetup = [], files = "**/*", also = [], but = [] } = {}) => ({
  test: {
    name,
    include: [`test/${folder}/${files}.test.ts`, ...also],
    exclude: [...but, "**/node_modules/**"],
    globalSetup,
    env: { AWS_EC2_METADATA_DISABLED: "true" },
    testTimeout: minutes * 60_000,
    hookTimeout: minutes * 60_000,
  },
});

export default {
  test: {
    maxWorkers: 2,
    projects: [
      project("quick", "quick"),
      project("tools", "tools"),
      project("set-cors", "set-cors", { globalSetup: ["test/support/build.ts", "test/support/get-s3-server.ts"] }),
      project("smoke", "engine", { globalSetup: [ENGINE], files: SMOKE }),
      project("engine", "engine", { globalSetup: [ENGINE], but: [`test/engine/${SMOKE}.test.ts`] }),
      project("providers", "providers", { minutes: 10, globalSetup: [PROVIDERS] }),
      // The zone's and the Worker's scenarios again, now on Cloudflare's own provider where there is one.
      project("long", "long", {
        minutes: 15,
        globalSetup: [PROVIDERS, PACK],
        also: ["test/engine/{zone-*,site-worker}.test.ts"],
      }),
      project("package", "package", { minutes: 15, globalSetup: [ENGINE, PACK] }),
      project("vpn-server", "vpn", { minutes: 60, globalSetup: [ENGINE], files: "server" }),
      project("vpn-arm64", "vpn", { minutes: 90, globalSetup: [ENGINE], files: "arm64" }),
    ],
  },
};
