// Installs the package as a user would. npm may ask its registry for what its cache lacks.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { Sandbox } from "../../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../../scripts/stacks/index.ts";
import { run } from "../../scripts/support/process.ts";
import { engine } from "../support/deployment.ts";
import { SOURCES } from "../support/own-project/project.ts";

async function must(cwd, command, args, input) {
  const { code, stdout, output } = await run(command, args, { cwd, input });
  expect(code, output).toBe(0);
  return stdout;
}

const SITE = '{ domain: "example.com", netlifySite: "my-site"';
const EVERY_PROVIDER = ["@pulumi/aws", "@pulumi/gcp", "@pulumi/cloudflare", "@pulumi/tls", "@pulumiverse/time"];

const PROGRAMS = [
  ["/cors", ["@pulumi/aws"], "CorsPolicy", '{ origins: ["https://example.com"] }', "BucketCorsConfiguration"],
  ["/vpn", ["@pulumi/aws"], "MicroVpn", '{ users: ["laptop"] }', "Instance"],
  ["/build-secrets", ["@pulumi/gcp"], "BuildSecrets", '{ secrets: { TOKEN: pulumi.secret("x") } }', "SecretCiphertext"],
  ["/site", ["@pulumi/cloudflare", "@pulumi/tls"], "CachedSite", `${SITE}, purge: false }`, "Rules"],
  [
    "/site",
    ["@pulumi/cloudflare", "@pulumi/tls"],
    "CachedSite",
    `${SITE}, purgeFrom: "cloudflare", mintPurgeToken: true }`,
    "WorkersScript",
  ],
  [
    "/mail",
    ["@pulumi/aws", "@aws-sdk/client-sesv2"],
    "MailSender",
    '{ domain: "example.com", dns: "manual" }',
    "AccessKey",
  ],
  ["", EVERY_PROVIDER, "CachedSite", `${SITE}, mintPurgeToken: true }`, "Hook"],
];

describe.each(Object.keys(SOURCES))("installed from %s", (source) => {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-install-"));
  beforeAll(async () => {
    writeFileSync(join(folder, "package.json"), "{}");
    await must(folder, "npm", ["install", "--prefer-offline", "--allow-git=all", SOURCES[source]()]);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test("set-cors runs, and no provider SDK came with it", async () => {
    const xml = await must(
      folder,
      "node_modules/.bin/set-cors",
      ["convert", "-", "--format", "xml"],
      "origin: '*'\nmethod: get",
    );
    expect(xml).toContain("<AllowedMethod>GET</AllowedMethod>");
    expect(existsSync(join(folder, "node_modules/@pulumi"))).toBe(false);
    expect(Number.parseInt(await must(folder, "du", ["-sm", "node_modules"]), 10)).toBeLessThan(45);
  });

  test("no declaration lost its type to the SDKs that the build does not read", () => {
    const built = join(folder, "node_modules/shoestring-infra/dist");
    const declarations = readdirSync(built, { recursive: true }).filter((file) => file.endsWith(".d.ts"));
    expect(declarations).toContain("infra/cors/index.d.ts");
    const untyped = (file) =>
      /[:<|=,]\s*any\b/.test(readFileSync(join(built, file), "utf8").replace(/\/\*[\s\S]*?\*\//g, ""));
    expect(declarations.filter(untyped)).toEqual([]);
  });

  /** These stand for the user's own installs. */
  function link(...names) {
    for (const name of names) {
      const path = join(folder, "node_modules", name);
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(packagePath(`node_modules/${name}`), path);
      onTestFinished(() => rmSync(path));
    }
  }

  test("the tools type-check and run with only the component's own SDK", async () => {
    link("@pulumi/pulumi", "@pulumi/aws", "@types/node");
    writeFileSync(
      join(folder, "tools.mts"),
      `import { check, verify, vpnClientFiles } from "shoestring-infra/tools";
const { usdPerMonth, resources } = await check("vpn", { users: ["desk"] });
const { ok } = await verify("cors", { bucket: "theirs", region: "us-east-1", rules: [] });
const { desk } = vpnClientFiles({ clients: { desk: { user: "desk", server: "192.0.2.1", pptp: { password: "p" } } } });
console.log(JSON.stringify({ usdPerMonth, resources, ok, files: Object.keys(desk) }));
// @ts-expect-error The control: the kinds do have types.
export const wrong = () => check("vpm", {});`,
    );
    const flags = ["--ignoreConfig", "--strict", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
    await must(folder, packagePath("test/node_modules/.bin/tsc"), [...flags, "tools.mts"]);
    expect(JSON.parse(await must(folder, process.execPath, ["tools.mjs"]))).toMatchObject({
      usdPerMonth: 11.88,
      resources: expect.arrayContaining([expect.objectContaining({ name: "vpn-user-desk" })]),
      ok: true,
      files: ["shoestring.nmconnection", "shoestring.ps1"],
    });
  });

  test.skipIf(!engine).each(PROGRAMS)(
    "a program that imports shoestring-infra%s type-checks and previews with only %j",
    async (path, providers, component, args, planned) => {
      link("@pulumi/pulumi", "@types/node", ...providers);
      const sandbox = new Sandbox(engine, standInsOf);
      onTestFinished(() => sandbox.dispose());
      await sandbox.startStandIns(path.slice(1), () => undefined);
      // As `pulumi new typescript` sets a program up: CommonJS, run by Pulumi's own ts-node.
      const compilerOptions = {
        strict: true,
        target: "es2022",
        module: "nodenext",
        moduleResolution: "nodenext",
        skipLibCheck: true,
      };
      writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["index.ts"] }));
      writeFileSync(join(folder, "Pulumi.yaml"), "name: theirs\nruntime: nodejs\n");
      writeFileSync(
        join(folder, "index.ts"),
        `import * as pulumi from "@pulumi/pulumi";
import { ${component} } from "shoestring-infra${path}";
new ${component}("Their_Component", ${args});
// @ts-expect-error The control: the arguments do have types.
export const wrong: ConstructorParameters<typeof ${component}>[1] = { nonsense: pulumi.getStack() };`,
      );
      await must(folder, packagePath("test/node_modules/.bin/tsc"), ["--noEmit"]);
      const options = {
        cwd: folder,
        env: { PULUMI_NODEJS_TRANSPILE_ONLY: "true", NODE_PATH: packagePath("test/node_modules") },
      };
      await sandbox.pulumi(["stack", "init", "dev"], options);
      expect((await sandbox.pulumi(["preview"], options)).output).toMatch(new RegExp(`:${planned} .* create`));
    },
  );
});
