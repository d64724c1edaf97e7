import { describe, test } from "vitest";
import { KINDS } from "../../../infra/stacks.ts";
import { ownProject } from "./project.ts";

/** A project for each kind, so that no stack gets by on another's SDKs. */
export function testEachKind(source) {
  describe.each(KINDS)(`a project from init, installed from ${source}, with only %s`, (kind) => {
    const project = ownProject(source);

    test("it gets through check, up, a second up, verify and destroy", async () => {
      await project.setUp(kind);
      await project.deploy(kind);
      await project.verify(kind);
      await project.destroy(kind);
    });
  });
}
