// A plugin from the registries alone: conda-forge's build of Terraform's provider, under Pulumi's bridge.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../infra/support/project.ts";
import { filledOnce, fingerprint, runTool } from "./tools.ts";

const SOURCE = packagePath("test/support/providers/bridge");

export const TERRAFORM_PROVIDERS = {
  aws: { name: "terraform-provider-aws", version: "6.46.0" },
  gcp: { name: "terraform-provider-google", version: "7.33.0" },
  tls: { name: "terraform-provider-tls", version: "4.3.0" },
  time: { name: "terraform-provider-time", version: "0.14.0" },
};

export async function bridgedPlugin(provider) {
  const { name, version } = TERRAFORM_PROVIDERS[provider];
  const path = await terraformProvider(name, version);
  const [, bridgeVersion] = /^require \S+ v(\S+)/m.exec(readFileSync(join(SOURCE, "go.mod"), "utf8"));
  const source = `conda-forge's ${name} ${version}, under Pulumi's bridge ${bridgeVersion}`;
  return { path, bridge: await buildBridge(), source };
}

async function terraformProvider(name, version) {
  const folder = await filledOnce(`${name}-${version}`, `Installing ${name}`, (into) =>
    runTool(
      "micromamba",
      ["create", "-qy", "-p", join(into, "env"), "--override-channels", "-c", "conda-forge", `${name}=${version}`],
      { install: "Install micromamba, or put the official plugins in the folder SHOESTRING_PLUGINS." },
    ),
  );
  const plugins = join(folder, "env", "plugins");
  return join(
    plugins,
    readdirSync(plugins, { recursive: true }).find((file) => file.endsWith(`${name}_v${version}`)),
  );
}

async function buildBridge() {
  const sources = readdirSync(SOURCE).map((file) => readFileSync(join(SOURCE, file), "utf8"));
  const folder = await filledOnce(`bridge-${fingerprint(sources)}`, "Building Pulumi's bridge", (into) => {
    cpSync(SOURCE, into, { recursive: true });
    // With the engine's flags, the two builds share what they have in common.
    return runTool("go", ["build", "-mod=mod", "-gcflags=all=-N -l -dwarf=false", "-o", "bridge"], {
      cwd: into,
      install: "Install Go, or put the official plugins in the folder SHOESTRING_PLUGINS.",
    });
  });
  return join(folder, "bridge");
}
