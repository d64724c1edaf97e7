import { describe, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { ownProject, SOURCES } from "../support/own-project/project.ts";

describe.each(Object.keys(SOURCES))("a project from init, installed from %s", (source) => {
  // A project for each, so that no stack gets by on another's SDKs.
  describe.each(KINDS)("with only %s", (kind) => {
    const project = ownProject(source);

    test("it gets through check, up, a second up, verify and destroy", async () => {
      await project.setUp(kind);
      await project.deploy(kind);
      await project.verify(kind);
      await project.destroy(kind);
    });
  });
});
