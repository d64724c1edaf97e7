import { expect, test } from "vitest";
import { sendersOf } from "../../../infra/mail/senders.ts";
import { mailSettings } from "../../../infra/mail/settings.ts";
import { check } from "../../../scripts/library/index.ts";
import { problemsOf } from "../../support/config.ts";
import { runScript, scratchFile } from "../../support/scripts.ts";

test.each([
  [undefined, { noreply: ["noreply@example.com"] }],
  ["", {}],
  ["Hello, news@List.Example.com", { hello: ["Hello@example.com"], news: ["news@list.example.com"] }],
  ["shop=orders shop=returns@example.com SHOP=orders", { shop: ["orders@example.com", "returns@example.com"] }],
  ["a, My Shop <orders@example.com>", { a: ["a@example.com"], "my-shop": ["orders@example.com"] }],
  ["app=*@example.com", { app: ["*@example.com"] }],
  [
    '{"shop": ["a@example.com", "b"], "blog": "c"}',
    { shop: ["a@example.com", "b@example.com"], blog: ["c@example.com"] },
  ],
  [{ shop: "a@bücher.example.com" }, { shop: ["a@xn--bcher-kva.example.com"] }],
  ["x".repeat(46), { ["x".repeat(46)]: [`${"x".repeat(46)}@example.com`] }],
])("senders %j", (senders, expected) => {
  const { values } = mailSettings.parse({ domain: "https://Example.com/", senders });
  expect(Object.fromEntries(sendersOf(values))).toEqual(expected);
  // The component parses what the stack has parsed.
  expect(mailSettings.parse(values).values).toEqual(values);
});

test.each([
  [{ senders: "a,hi@other.example" }, /"hi@other.example" is outside example.com/, "senders a,hi"],
  [{ senders: "hi@notexample.com" }, /outside example.com/, "senders hi"],
  [{ senders: "hi@bounce.example.com" }, /MAIL FROM subdomain/, "senders hi"],
  [{ senders: "x".repeat(47) }, /47 characters.*room for 46/, `senders ${"x".repeat(46)}=x`],
  [{ senders: "*@example.com" }, /needs a name/, "senders 'app=*@example.com'"],
  [{ senders: "a,b?@example.com,../c" }, /is not a sender/, "senders a "],
  [{ domain: "me@example.com" }, /is not a domain name/, "domain example.com"],
  [{ mailFrom: "example.com" }, /not a subdomain of example.com/, "mailFrom bounce"],
  [{ mailFrom: "bounce.other.example" }, /not a subdomain/, "mailFrom bounce"],
  [{ mailFrom: "ses", existingIdentity: "true" }, /would be ignored/, "rm mailFrom"],
  [{ senders: "a,example.com" }, /write app=\*@example.com/, "senders a "],
  [{ dns: "route53" }, /not one of/, "dns manual"],
  [{ dns: "cf" }, /not one of/, "dns cloudflare"],
  [{ notify: "me" }, /not an address/, "notify you@example.com"],
])("%j is refused, with its fix", async (changes, message, fix) => {
  expect((await problemsOf("mail", changes))[0]).toMatchObject({
    message: expect.stringMatching(message),
    fix: expect.stringContaining(fix),
  });
});

test("a sender's addresses are limited to what fits in an IAM policy", async () => {
  const addresses = (count) => Array.from({ length: count }, (_, index) => `app=address-${index}`);
  expect(await problemsOf("mail", { senders: addresses(50), mailFrom: "ses.example.com." })).toEqual([]);
  expect(await problemsOf("mail", { senders: addresses(70) })).toMatchObject([
    { message: expect.stringContaining("app=*@example.com"), fix: "" },
  ]);
});

test.each([
  ["eu-west-1", { ok: true, warnings: [] }],
  ["ap-southeast-7", { ok: true, warnings: [expect.stringContaining("not known to have SES")] }],
  ["eu-south-1", { problems: [{ message: expect.stringMatching(/no SMTP.*set aws:region eu-central-1/) }] }],
  ["ap-east-1", { problems: [{ message: expect.stringMatching(/no SES.*set aws:region ap-southeast-1/) }] }],
])("check in %s", async (awsRegion, expected) => {
  expect(await check("mail", { domain: "example.com" }, { awsRegion })).toMatchObject(expected);
});

test("the fix for a region names the file that was checked", async () => {
  const file = scratchFile("Pulumi.mail.yaml", "config: {aws:region: ca-west-1, domain: example.com}");
  const { code, output } = await runScript("check", [file]);
  expect(output).toContain(`pulumi config set aws:region ca-central-1 --stack mail --config-file ${file}\n`);
  expect(code).toBe(1);
});
