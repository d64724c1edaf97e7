// The Worker, and its address on workers.dev. On the site's own host, Bot Fight Mode would challenge Netlify.
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import type { Scope } from "../../state/scope.ts";
import { bundle } from "../../support/bundle.ts";
import { MIGRATION } from "../children.ts";
import type { MigrationInputs } from "../cloudflare/migration.ts";
import { CloudflareMigration } from "../cloudflare/resources.ts";
import type { Endpoint, EndpointSettings } from "./endpoint.ts";
import type { WorkerPlan } from "./worker-plan.ts";

/** Deployed Workers have this class, and another would need a second migration. */
const QUEUE_CLASS = "PurgeQueue";

export const WORKER_RUNTIME = { compatibilityDate: "2026-04-01", compatibilityFlags: ["nodejs_compat"] };

export const workerScript = (): Promise<string> => bundle("infra/site/purge/worker/index.ts", "esm");

const bind = (type: string, texts: EndpointSettings["variables"]): cloudflare.types.input.WorkersScriptBinding[] =>
  Object.entries(texts).map(([name, text]) => ({ type, name, text }));

export function createWorker(
  scope: Scope,
  { accountId, scriptName, url }: WorkerPlan,
  { variables, secrets }: EndpointSettings,
  access: Pick<MigrationInputs, "connection" | "holding">,
): Endpoint {
  const { name } = scope;
  const migration = new CloudflareMigration(
    MIGRATION.nameIn(name),
    { accountId, scriptName, className: QUEUE_CLASS, ...access },
    // Its delete takes the script, so that has to come before a new one is made.
    scope.deletedFirst(),
  );
  // Through the migration's id, so that whatever replaces the migration replaces these too.
  const named = { accountId, scriptName: migration.id.apply(() => scriptName) };
  // The migration deletes them. The provider would fail if they are gone, and after a replacement delete the new one.
  const opts = scope.replaceable({ retainOnDelete: true });
  const script = new cloudflare.WorkersScript(
    `${name}-worker`,
    {
      ...named,
      mainModule: "index.js",
      content: workerScript(),
      ...WORKER_RUNTIME,
      bindings: [
        { type: "durable_object_namespace", name: "QUEUE", className: QUEUE_CLASS },
        ...bind("plain_text", variables),
        ...bind("secret_text", secrets),
      ],
      // Invocation logs would record every forgery, and each delivery's signature.
      observability: { enabled: true, logs: { enabled: true, invocationLogs: false } },
    },
    // The API adds its defaults to `observability`, which would show as a change after every refresh.
    { ...opts, ignoreChanges: ["observability"], additionalSecretOutputs: ["bindings"] },
  );
  const ready = new cloudflare.WorkersScriptSubdomain(
    `${name}-worker-address`,
    // A preview address would keep an old version, with its old secrets, within reach.
    { ...named, enabled: true, previewsEnabled: false },
    { ...opts, dependsOn: script },
  );
  return { url: pulumi.output(url), ready, identity: [url, migration.revision] };
}
