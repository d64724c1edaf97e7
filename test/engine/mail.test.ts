import { expect, test } from "vitest";
import { deployment, onEngine, testFirstRuns } from "../support/deployment.ts";
import { isStacks, recordAt } from "../support/mail/zones.ts";

onEngine("mail", () => {
  const mail = deployment("mail");

  test("the first preview shows the DKIM records, whose names are not known yet", async () => {
    expect(await mail.run("preview")).toContain("create mail-dkim-3-example.com");
  });

  testFirstRuns("mail", mail, "mail-key-shop");

  test("a change that would delete the identity is refused", async () => {
    await mail.set("existingIdentity", "true");
    expect(await mail.expectRefusal(/would delete it.*config rm existingIdentity --stack mail/)).toEqual([]);
    await mail.set("existingIdentity", "false");
  });

  test("rotating a key leaves the other sender's, and no secret is visible", async () => {
    const before = (await mail.sandbox.outputs()).senders;
    expect(await mail.run("up", "--replace", "**::mail-key-shop")).toEqual(["replace mail-key-shop"]);
    const { noreply, shop } = (await mail.sandbox.outputs()).senders;
    expect(noreply).toEqual(before.noreply);
    expect(shop.smtp.password).not.toBe(before.shop.smtp.password);
    expect(mail.everythingVisible()).toContain(shop.smtp.user);
    expect(mail.everythingVisible()).not.toMatch(/stand-in-(secret|password)-/);
  });

  test("a DMARC record that the user tightens is theirs, and is all that destroy leaves", async () => {
    const zone = mail.sandbox.cloudflare;
    expect(zone.records.filter(isStacks)).toHaveLength(6);
    const dmarc = { ...Object.assign(recordAt(zone, "TXT", "_dmarc"), { content: '"v=DMARC1; p=reject"' }) };
    await mail.run("up", "--refresh");
    await mail.run("destroy");
    expect([zone.records, mail.sandbox.account.list()]).toEqual([[dmarc], []]);
  });
});
