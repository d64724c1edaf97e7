import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { engine, onEngine } from "../support/deployment.ts";
import { runScript, scratchFile, scratchFolder } from "../support/scripts.ts";

onEngine("npm start", () => {
  test("rehearses a user's stack without their login, state, providers or stack file", async () => {
    const home = scratchFolder();
    const bin = scratchFolder();
    writeFileSync(join(bin, "pulumi-resource-aws"), `#!/bin/sh\ntouch ${home}/real-provider-ran\n`, { mode: 0o755 });
    const content = "encryptionsalt: v1:theirs\nconfig:\n  aws:region: eu-west-1\n  shoestring-infra:users: desk\n";
    const file = scratchFile("Pulumi.vpn.under-test.yaml", content);
    const out = packagePath("out/rehearsal/vpn.under-test");
    onTestFinished(() => rmSync(out, { recursive: true, force: true }));

    const { code, output } = await runScript("start", [file], {
      PATH: [bin, dirname(engine), process.env.PATH].join(":"),
      HOME: home,
      PULUMI_HOME: home,
      PULUMI_BACKEND_URL: `file://${home}`,
    });

    expect(code, output).toBe(0);
    expect(output).toMatch(/\d+ to create\n.*\d+ created\n.*\d+ unchanged\n.*\d+ deleted\n[\s\S]*for real/);
    expect(output).not.toContain("aws:ec2");
    expect(readFileSync(join(out, "pulumi.log"), "utf8")).toMatch(/aws:ec2:Instance vpn-instance created/);
    expect(readFileSync(join(out, "desk/shoestring.conf"), "utf8")).toContain("Endpoint = 203.0.113.10:51820");
    expect(readFileSync(join(out, "user-data.sh"), "utf8")).toMatch(/^#!\/bin\/bash/);
    expect(readdirSync(home)).toEqual([]);
    expect(readFileSync(file, "utf8")).toBe(content);
  });

  const onPath = { PATH: [dirname(engine ?? "."), process.env.PATH].join(":") };

  test("rehearses all examples in under 60 lines, and says what to open and what to type", async () => {
    const { code, output } = await runScript(
      "start",
      KINDS.map((kind) => `examples/Pulumi.${kind}.yaml`),
      onPath,
    );
    expect(code, output).toBe(0);
    // npm adds four.
    expect(output.split("\n").length).toBeLessThan(56);
    expect(output).toMatch(/site +webhook +1 purge[\s\S]*pulumi stack init cors/);
    const named = [...output.matchAll(/open (\S+): (.*)/g)].flatMap(([, folder, names]) =>
      names.split(", ").map((name) => folder + name),
    );
    expect(named).toContain("out/rehearsal/build-secrets/cloudbuild.yaml");
    expect(named.filter((path) => !existsSync(packagePath(path)))).toEqual([]);
  });

  test("shows Pulumi's output with --verbose, and for a step that fails", async () => {
    const file = scratchFile(
      "Pulumi.cors.under-test.yaml",
      "config: {aws:region: us-east-1, origins: https://a.example}",
    );
    onTestFinished(() => rmSync(packagePath("out/rehearsal/cors.under-test"), { recursive: true, force: true }));
    expect((await runScript("start", [file, "--verbose"], onPath)).output).toContain("cors-bucket created");

    const bin = scratchFolder();
    const failing = `#!/bin/sh\n[ "$2" != up ] || { echo the engine says no; exit 1; }\nPATH='${onPath.PATH}' exec pulumi "$@"\n`;
    writeFileSync(join(bin, "pulumi"), failing, { mode: 0o755 });
    const { code, output } = await runScript("start", [file], { PATH: `${bin}:${process.env.PATH}` });
    expect(code).toBe(1);
    expect(output).toMatch(/7 to create[\s\S]*the engine says no[\s\S]*failed for cors.under-test.*pulumi.log/);
  });

  test("with no engine to be had, it shows the plans and says how to install one", async () => {
    const empty = scratchFolder();
    const env = { PATH: empty, XDG_CACHE_HOME: empty, SHOESTRING_ENGINE: "source" };
    const { code, output } = await runScript("start", ["examples/Pulumi.cors.yaml"], env);
    expect(code).toBe(1);
    expect(output).toMatch(/cors-bucket[\s\S]*no go on PATH[\s\S]*pulumi.com\/docs\/install/);
  });
});
