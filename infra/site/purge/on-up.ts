// The purge at the end of an up, and all that makes it due.
import type * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import type { Scope } from "../../state/scope.ts";
import { CloudflarePurge } from "../cloudflare/resources.ts";
import type { ZonePlan } from "../zone.ts";
import { leavesEndpoint } from "./handover.ts";
import type { Purge } from "./index.ts";

interface Deployed {
  /** A change in one of these means that cached pages may be wrong. */
  cached: pulumi.Input<string>[];
  records: cloudflare.DnsRecord[];
  /** The certificate, if the stack has one. */
  installed: pulumi.Resource[];
  isMinted: boolean;
}

export function purgeOnUp(scope: Scope, plan: ZonePlan, purge: Purge, deployed: Deployed): void {
  const { zone, connection, history, worker } = plan;
  const { cached, records, installed, isMinted } = deployed;
  new CloudflarePurge(
    `${scope.name}-purge-on-up`,
    {
      zoneId: zone.id,
      selector: purge.selector,
      token: purge.token,
      isMinted,
      connection: connection && { baseUrl: connection.baseUrl },
      cached: pulumi.all([...cached, ...(purge.identity ?? [])]),
      records: plan.records.map(({ claim, isAstray }, index) => ({
        // The API varies the time's fractions.
        changedAt: records[index]?.modifiedOn.apply((time) => time?.slice(0, 19)),
        notes: JSON.stringify([claim?.comment ?? "", claim?.tags ?? []]),
        isAstray,
      })),
      // This covers what the old endpoint had yet to purge when the hooks moved.
      isDue: leavesEndpoint(history, Boolean(worker)) || undefined,
    },
    scope.replaceable({ dependsOn: [...records, ...installed, ...purge.hooks] }),
  );
}
