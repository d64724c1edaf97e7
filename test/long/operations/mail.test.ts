import { expect, onTestFinished, test } from "vitest";
import { isStacks } from "../../support/mail/zones.ts";
import { denying, killUpAt } from "../../support/operations/tripwire.ts";
import { expectHeldToAccount, follow, loseState, otherAccount, recipe, type } from "../../support/operations/user.ts";
import { configure, firstConfig, WORLDS } from "../../support/operations/worlds.ts";
import { SesApi } from "../../support/providers/ses-api.ts";
import { onRealProviders } from "../../support/real-providers.ts";

onRealProviders("a mail stack", () => {
  const world = WORLDS.mail();
  const mail = world.deployed;
  const config = firstConfig(world);
  const tokens = () => mail.ses.identities["example.com"].DkimAttributes.Tokens;

  test("leaves no record after a first up that failed, also where AWS forbids calls about login profiles", async () => {
    await configure(mail, config);
    expect((await denying(mail, /^POST .*dns_records/, "up", { carriedOut: true })).code).not.toBe(0);
    expect([mail.zone.records.length > 0, await mail.users()]).toEqual([true, [expect.any(String)]]);
    const { code, output } = await denying(mail, /LoginProfile/, "destroy");
    expect([code, await world.ours()], output).toEqual([0, []]);
  });

  test("recovers by the docs from an up that was killed once SES had made the identity", async () => {
    expect(await killUpAt(mail, /^POST .*identities/, { carriedOut: true })).toBe(true);
    const made = tokens();
    const { output } = await type(mail, recipe("A killed", { STACK: "mail" }));
    expect(output).toMatch(/the identity example.com from a stack of this name[\s\S]*takeOverFrom mail/);
    await follow(mail, "Lost state", { STACK: "mail" }, 1);
    await world.isAs(config);
    expect(tokens()).toEqual(made);
  });

  test("keeps its records through a --replace, and with another account's credentials", async () => {
    await mail.expectRefusal("cannot be replaced", "up", "--replace", "**::mail-mx-bounce.example.com");
    await expectHeldToAccount(mail, ["destroy"]);
    expect(await mail.run("up")).toEqual([]);
    await world.isAs(config);
  });

  test("takes its identity and records back after its state is lost", async () => {
    const kept = () => [tokens(), mail.zone.records.map(({ id }) => id).sort()];
    const before = kept();
    await loseState(mail, "mail");
    await mail.refuses(/SES has the configuration set .* and the identity[\s\S]*takeOverFrom mail/);
    expect(await follow(mail, "Lost state", { STACK: "mail" }, 1)).toContain("IAM users, topic and alarms are not");
    expect([kept(), await mail.run("up")]).toEqual([before, []]);
  });

  test("moves to another account with no gap in MX, SPF or DMARC", async () => {
    const ses = await new SesApi().start();
    onTestFinished(ses.close);
    const env = { ...(await otherAccount(mail)), AWS_ENDPOINT_URL_SESV2: ses.url };
    const shared = () => mail.zone.records.flatMap(({ id, type }) => (type === "CNAME" ? [] : id)).sort();
    const before = shared();
    await mail.addStack("mail.new", { notify: undefined });
    expect((await mail.attempt("up", [], env)).output).toMatch(
      /MX record for bounce.example.com belongs to the stack mail\..*takeOverFrom mail/,
    );
    await mail.set("takeOverFrom", "mail");
    expect((await mail.attempt("up", [], env)).code).toBe(0);
    await mail.run("destroy", "--stack", "mail");
    expect([shared(), mail.zone.records.filter(isStacks).length]).toEqual([before, 6]);
  });
});
