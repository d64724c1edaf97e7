// The vpn command on a `realDeployment`. moto boots nothing, so the server's console is a stand-in.
import { expect } from "vitest";
import { intercept } from "./aws-denial.ts";
import { runningInstances } from "./providers/aws-holdings.ts";

export const consoleAnswer = (text) => ({
  body: `<GetConsoleOutputResponse><output>${Buffer.from(text).toString("base64")}</output></GetConsoleOutputResponse>`,
});

export const saidAt = (time, words) => `${new Date(time).toISOString().slice(0, 19)}Z shoestring-vpn: ${words}\r\n`;

export const addressOf = async ({ moto }) => (await runningInstances(moto))[0].PublicIpAddress;

/** An up on the state as it is, the drift workflow's command, a refresh, and an up after that. */
export async function expectNoDrift(vpn) {
  for (const [command, ...flags] of [["up"], ["preview", "--refresh"], ["refresh"], ["up"]])
    expect(await vpn.run(command, ...flags, "--expect-no-changes")).toEqual([]);
}

export async function stopUnnoticed(vpn) {
  expect(await vpn.script("vpn", ["stop"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("vpn is stopped"),
  });
  await expectNoDrift(vpn);
  expect(await runningInstances(vpn.moto)).toEqual([]);
  expect(await vpn.script("vpn", ["status"])).toMatchObject({ code: 0, stdout: "vpn is stopped\n" });
}

/** At first the console holds only the last start's "ready". Gives what the command printed. */
export async function startReady(vpn) {
  let reads = 0;
  await intercept(vpn, ({ body }, pass) => {
    if (!body.includes("Action=GetConsoleOutput")) return pass();
    return consoleAnswer(saidAt(Date.now() + (reads++ > 0 ? 1000 : -60_000), "ready"));
  });
  const { code, output, stdout } = await vpn.script("vpn", ["start"]);
  expect([code, reads], output).toEqual([0, 2]);
  return stdout;
}
