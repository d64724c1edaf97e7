// The provider types these as plain strings, so the compiler judges them by Cloudflare's own client.
import { expect, test } from "vitest";
import { compile } from "../support/cloudflare-types.ts";
import { planOf } from "../support/config.ts";

// Pulumi puts names in camel case.
const asApi = (inputs) =>
  JSON.stringify(inputs).replace(/"\w+":/g, (key) => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));

test("enum strings and shapes are those of Cloudflare's API", async () => {
  const plan = await planOf("site", { purgeToken: undefined, mintPurgeToken: "true" });
  const mail = await planOf("mail");
  const typed = (type, inputs) => `(${asApi(inputs)}) satisfies ${type};`;
  const { cache, bypass, response } = plan.named("site-own-rules").inputs;
  const rule = typed("RuleCreateParams", { zoneId: "", ...cache, position: { before: "" } });
  const { accountId: _account, scriptName: _name, content: _content, ...metadata } = plan.named("site-worker").inputs;
  const lines = [
    'import type { RuleCreateParams, RuleEditParams } from "cloudflare/resources/rulesets/rules";',
    'import type { RecordCreateParams } from "cloudflare/resources/dns/records";',
    'import type { OriginCACertificateCreateParams } from "cloudflare/resources/origin-ca-certificates/origin-ca-certificates";',
    'import type { SettingGetResponse } from "cloudflare/resources/zones/settings";',
    'import type { ScriptUpdateParams } from "cloudflare/resources/workers/scripts/scripts";',
    rule,
    typed("RuleCreateParams", { zoneId: "", ...response }),
    // Cloudflare plans to move an MX record's priority. This fails once its client has.
    ...mail.ofType("DnsRecord").map(({ inputs }) => typed("RecordCreateParams", inputs)),
    typed("ScriptUpdateParams.Metadata", metadata),
    typed("RuleEditParams", { zoneId: "", rulesetId: "", ...bypass, position: { after: "" } }),
    "// @ts-expect-error The control: the provider's own comments spell it this way.",
    rule.replace("override_origin", "overrideOrigin"),
    typed("RecordCreateParams", plan.named("site-dns-example.com").inputs),
    typed("OriginCACertificateCreateParams", plan.named("site-origin-certificate").inputs),
    ...plan
      .ofType("ZoneSetting")
      .map(({ inputs }) => typed("SettingGetResponse", { id: inputs.settingId, value: inputs.value })),
  ];
  expect(await compile(lines)).toEqual([]);
});
