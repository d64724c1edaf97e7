import { randomBytes } from "node:crypto";
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { checkedSecret } from "../../config/args.ts";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { generatedSecret } from "../../state/generated-secret.ts";
import type { Scope } from "../../state/scope.ts";
import { after, type Stored } from "../../state/stored.ts";
import { hookFor, MINTED_TOKEN } from "../children.ts";
import type { PurgeInputs } from "../cloudflare/purge.ts";
import { PURGE_EVENTS } from "../netlify/api.ts";
import { type NetlifyDomain, NetlifyHook } from "../netlify/resources.ts";
import { cloudflareToken, type SiteValues } from "../settings.ts";
import type { ZonePlan } from "../zone.ts";
import { functionSource, NODE_OPTIONS } from "./archive.ts";
import { SOURCE_BUCKET } from "./children.ts";
import { createWorker } from "./cloudflare-worker.ts";
import type { Endpoint, EndpointSettings } from "./endpoint.ts";
import { onceReached } from "./handover.ts";

const CACHE_PURGE_PERMISSION = "e17beae8b8cb423a99b1730f21238bed";

export interface Purge extends Endpoint {
  secret: pulumi.Output<string>;
  hooks: pulumi.Resource[];
  token: pulumi.Output<string>;
  selector: PurgeInputs["selector"];
}

export async function guardFunction(scope: Scope, { deployBeside }: SiteValues, stored: Stored): Promise<void> {
  const { guardProject } = await import("../../clouds/google-guard.ts");
  await guardProject(scope, stored, {
    howToMove: say`To move, then set purge to false and run ${command.up} once. After that set the new project, set purge to true, and run it again.`,
    bucket: SOURCE_BUCKET,
    second: {
      what: "purge function",
      otherwise: "Otherwise delete the first function and what has its name on Google Cloud, and its hooks on Netlify.",
    },
    deployBeside,
  });
}

export async function createPurge(
  scope: Scope,
  values: SiteValues,
  plan: ZonePlan,
  { siteId, teamId }: NetlifyDomain,
  stored: Stored,
): Promise<Purge> {
  const { zone, hosts, worker, connection, holding } = plan;
  const secret = generatedSecret(scope, `${scope.name}-webhook-secret`, randomBytes(32).toString("hex"));
  const token =
    values.purgeToken === undefined
      ? mintToken(scope, zone)
      : checkedSecret(values.purgeToken, cloudflareToken, "purgeToken");
  const selector = values.purgeEverything ? { purge_everything: true } : { hosts };
  const settings = {
    variables: { SITE_ID: siteId, ZONE_ID: zone.id, PURGE_SELECTOR: JSON.stringify(selector) },
    secrets: { WEBHOOK_SECRET: secret, PURGE_TOKEN: token },
  };
  const endpoint = worker
    ? createWorker(scope, worker, settings, { connection, holding })
    : await createOnGoogle(scope, values, settings, stored);
  const dependsOn = onceReached(endpoint, values, plan, scope);
  const hooks: NetlifyHook[] = [];
  for (const event of PURGE_EVENTS) {
    const args = { site: values.netlifySite, siteId, teamId, event, url: endpoint.url, secret };
    // One at a time. With --target in the middle of a switch, the engine could otherwise store them out of order.
    const waits = pulumi.mergeOptions({ dependsOn }, { dependsOn: after(hooks.at(-1)) });
    const opts = pulumi.mergeOptions(scope.deletedFirst({ dependsOn: endpoint.ready }), waits);
    hooks.push(
      new NetlifyHook(hookFor(event).nameIn(scope.name), { ...args, ...(worker && { connection, holding }) }, opts),
    );
  }
  return { ...endpoint, secret, hooks, token, selector };
}

async function createOnGoogle(
  scope: Scope,
  { functionRegion, grantPublicAccess }: SiteValues,
  { variables, secrets }: EndpointSettings,
  stored: Stored,
): Promise<Endpoint> {
  // Imported here, so that no other site needs Google's SDK installed.
  const [{ createFunction }, source] = await Promise.all([import("./cloud-function.ts"), functionSource()]);
  return createFunction(
    scope,
    { region: functionRegion, source, variables: { NODE_OPTIONS, ...variables }, secrets, isPublic: grantPublicAccess },
    stored,
  );
}

function mintToken(scope: Scope, zone: ZonePlan["zone"]): pulumi.Output<string> {
  const resources = JSON.stringify({ [`com.cloudflare.api.account.zone.${zone.id}`]: "*" });
  const token = new cloudflare.AccountToken(
    MINTED_TOKEN.nameIn(scope.name),
    {
      accountId: zone.account.id,
      name: `Purge ${zone.name}`,
      policies: [{ effect: "allow", permissionGroups: [{ id: CACHE_PURGE_PERMISSION }], resources }],
    },
    scope.replaceable(),
  );
  return pulumi.secret(token.value);
}
