import { expect, test } from "vitest";
import { STACK_INPUT } from "../../infra/providers/target.ts";
import { deployment, onEngine } from "../support/deployment.ts";

onEngine("a dynamic provider's fix", () => {
  const blog = deployment("site.blog", { domain: "blog.example.com" });

  test("names the stack, which is among no resource's stored inputs", async () => {
    await blog.run("up");
    // Once the site is deployed, only the hook's provider looks at Netlify's plan.
    blog.sandbox.netlify.restrictedEvents = ["deploy_created"];
    await blog.expectRefusal(/netlify:Hook.*pulumi config set purge false --stack site\.blog$/ms, "preview");
    const state = JSON.stringify((await blog.state()).map(({ inputs, outputs }) => [inputs, outputs]));
    expect(state).toContain("__provider");
    expect(state).not.toContain(STACK_INPUT);
  });
});

onEngine("a state folder in Pulumi's old layout", () => {
  const cors = deployment("cors", {}, ({ env }) => {
    env.PULUMI_DIY_BACKEND_LEGACY_LAYOUT = "true";
    env.PULUMI_DIY_BACKEND_IGNORE_DEPRECATION_WARNING = "true";
  });

  test("is refused with the command that upgrades it", async () => {
    expect(await cors.expectRefusal(/old layout.*run: pulumi state upgrade$/m)).not.toContain("create cors-bucket");
    await cors.sandbox.pulumi(["state", "upgrade", "--yes"]);
    // Pulumi takes the project from the state, and the refused up has left the stack's own resource there.
    expect(await cors.run("up", "--stack", "cors")).toContain("create cors-bucket");
  });
});
