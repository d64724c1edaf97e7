import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { planOf } from "../../support/config.ts";

vi.mock("node:fs", async (original) => {
  const fs = await original();
  return { ...fs, readFileSync: vi.fn(fs.readFileSync) };
});

const chainOf = async () => (await planOf("site")).resources.find(({ inputs }) => inputs.chain).inputs.chain;

test("a checkout with CRLF gives Netlify the same chain", async () => {
  const fromLf = await chainOf();
  const read = readFileSync.getMockImplementation();
  const converted = [];
  readFileSync.mockImplementation((path, ...options) => {
    if (!String(path).endsWith(".pem")) return read(path, ...options);
    converted.push(path);
    return read(path, ...options).replace(/\r?\n/g, "\r\n");
  });
  expect(await chainOf()).toBe(fromLf);
  expect([converted.length, fromLf]).toEqual([1, expect.stringMatching(/^-----BEGIN CERTIFICATE-----\n/)]);
});
