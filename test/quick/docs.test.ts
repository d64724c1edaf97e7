import { expect, test } from "vitest";
import { entriesOf } from "../../infra/config/raw.ts";
import { ownValues } from "../../infra/config/stack-config.ts";
import { KINDS, loadStack, stackOf } from "../../infra/stacks.ts";
import { exampleConfig, planOf } from "../support/config.ts";
import { pageAt, setUpLines } from "../support/docs.ts";

const pageOf = (kind) => pageAt(`stacks/${kind}`);

test.each(KINDS)("the config table of %s has the schema's keys and defaults", async (kind) => {
  const table = /^\| Key \| Default.*\n.*\n((?:\|.*\n)+)/m.exec(pageOf(kind))[1];
  const rows = new Map([...table.matchAll(/^\| `(\w+)` \|([^|]*)\|/gm)].map(([, key, shown]) => [key, shown.trim()]));
  const { settings } = await stackOf(kind);
  expect([...rows.keys()].sort()).toEqual([...settings.keys.keys()].sort());

  const given = ownValues(settings, entriesOf(exampleConfig(kind)));
  const defaults = Object.entries(settings.parse(given).values).filter(
    ([key, value]) => !(key in given) && !/^(\[object Object\])?$/.test(String(value)),
  );
  expect(defaults.map(([key]) => [key, rows.get(key)])).toEqual(defaults.map(([key, value]) => [key, `\`${value}\``]));
});

test.each(KINDS)("the page of %s opens with commands that make a valid stack, and names every output", async (kind) => {
  const commands = setUpLines(kind).join("\n");
  const config = { project: "mine", values: {}, secretKeys: [] };
  for (const [, secret, name, value = "x".repeat(40)] of commands.matchAll(
    / pulumi config set (--secret )?(\S+)(?: (\S+))?$/gm,
  )) {
    const key = name.includes(":") ? name : `mine:${name}`;
    config.values[key] = value;
    if (secret) config.secretKeys.push(key);
  }
  expect((await loadStack(kind, config)).findings).toBeUndefined();
  const listed = /^(\| Outputs.*|.*The outputs are.*)$/m.exec(pageOf(kind))[0];
  for (const output of Object.keys((await planOf(kind)).outputs)) expect(listed).toContain(`\`${output}\``);
});

test("the site's token links ask for the permissions that they are for, and a preview's can write nothing", () => {
  const links = [...pageOf("site").matchAll(/^\[(\w+) token\]: (.*)$/gm)].map(([, name, url]) => [
    name,
    JSON.parse(new URL(url).searchParams.get("permissionGroupKeys")),
  ]);
  const { deploying, purge, preview } = Object.fromEntries(links);
  expect(purge).toEqual([{ key: "cache", type: "purge" }]);
  expect(deploying).toContainEqual({ key: "workers_scripts", type: "edit" });
  expect(preview).toEqual(deploying.map(({ key }) => ({ key, type: "read" })));
});
