import { expect, test, vi } from "vitest";
import { z } from "zod";
import { child } from "../../infra/state/child.ts";
import { callMonitor } from "../../infra/state/monitor.ts";
import { FORMAT, readStored } from "../../infra/state/stored.ts";

vi.mock("node:timers/promises", () => ({ setTimeout: async () => {} }));
vi.mock("../../infra/state/monitor.ts", async (original) => ({ ...(await original()), callMonitor: vi.fn() }));
// A stand-in for a run under the engine.
vi.mock("@pulumi/pulumi", async (original) => {
  const pulumi = await original();
  await pulumi.runtime.setMocks({}, "project", "stack", false, "organization");
  return { ...pulumi, runtime: { ...pulumi.runtime, getEngine: () => ({}) } };
});

const TORN = new Error("failed to load checkpoint: EOF");

const PARENT = "urn:pulumi:stack::project::a:b:Parent::one";
const CHILD = "urn:pulumi:stack::project::a:b:Parent$a:b:Child::one-child";
const KEPT = child("a:b:Child", "child", z.object({ id: z.string() }));
const replyWith = (outputs) => ({ getReturn: () => ({ toJavaScript: () => ({ outputs }) }) });

function storedAs(outputs) {
  callMonitor.mockResolvedValue(replyWith(outputs));
  return readStored("a:b:Parent", "one");
}

test("a read that collides with the engine's write is tried again", async () => {
  callMonitor.mockRejectedValueOnce(TORN);
  expect((await storedAs({ [CHILD]: { outputs: { id: "kept" } } })).child(KEPT)).toEqual({ id: "kept" });
});

test("a child that does not fit its schema is never taken for absent", async () => {
  expect((await storedAs({})).child(KEPT)).toBeUndefined();
  const stored = await storedAs({ [CHILD]: { outputs: { renamed: "kept" } } });
  expect(() => stored.child(KEPT)).toThrow(/Nothing was changed.*one-child has no valid id.*pulumi refresh/);
  expect(() => stored.siblingsOfType(KEPT)).toThrow("no valid id");
});

test("state of a later format is refused", async () => {
  expect((await storedAs({ [PARENT]: { outputs: { format: FORMAT } } })).notes).toEqual({ format: FORMAT });
  await expect(storedAs({ [PARENT]: { outputs: { format: FORMAT + 1 } } })).rejects.toThrow("a later release");
});

test("state that cannot be read is never taken for empty", async () => {
  callMonitor.mockRejectedValue(TORN);
  await expect(readStored("a:b:Parent", "one")).rejects.toThrow(
    /Nothing was changed.*checkpoint: EOF. Run this again.$/,
  );
});
