// A random history of one stack. A failure prints its steps so far.
import fc from "fast-check";
import { expect, test } from "vitest";
import { denying, killUpAt } from "./tripwire.ts";
import { expectHeldToAccount, recipe, type } from "./user.ts";
import { configure, firstConfig, WORLDS } from "./worlds.ts";

/** `SHOESTRING_SEED` tries another history. */
const SEED = Number(process.env.SHOESTRING_SEED ?? 1);

const STEPS = [
  "up",
  "refresh",
  "destroy",
  "replace",
  "denied up",
  "denied destroy",
  "kill",
  "other account",
  "second stack",
];

/** The commands that a failed up may ask for. */
const ADVICE = /run: (pulumi (?:refresh|up --refresh|config set takeOverFrom \S+).*)/;

export function testHistory(stack) {
  const world = WORLDS[stack]();
  const { deployed } = world;
  const config = firstConfig(world);
  const story = [`seed ${SEED}`];
  let theirs = [];
  /** What killed runs were creating. The docs leave that for the user to delete. */
  let abandoned = 0;
  let isWhole = false;

  async function check(command, { code, output }) {
    story.push(`${command}: exit code ${code}`);
    const told = `${story.join("\n")}\n${output}`;
    expect(await world.theirs(), told).toEqual(theirs);
    expect(output, told).not.toMatch(/panic|^\s+at |unhandled|promise leak/im);
    if (command === "refresh") return;
    isWhole = command === "up" && code === 0;
    if (isWhole) await world.isAs(config).catch((error) => expect.fail(`${error.message}\n${told}`));
    if (command === "destroy" && code === 0) expect((await world.ours()).slice(abandoned), told).toEqual([]);
  }

  async function attempt(command, ...flags) {
    const finished = await deployed.attempt(command, flags);
    await check(command, finished);
    return finished;
  }

  /** A plain up makes the cloud as the config says, or says what to run first. */
  async function converge() {
    for (let tries = 0; !isWhole; tries++) {
      const { code, output } = await attempt("up");
      if (code === 0) return;
      const advice = ADVICE.exec(output)?.[1];
      expect(tries < 2 && advice, `${story.join("\n")}\n${output}`).toBeTruthy();
      story.push(advice);
      await type(deployed, advice);
    }
  }

  function changeConfig(pick) {
    const keys = Object.keys(config).filter(
      (_key, index, all) => pick % (all.length + 1) === all.length || pick % (all.length + 1) === index,
    );
    for (const key of keys) config[key] = world.choices[key].find((choice) => choice !== config[key]);
    story.push(JSON.stringify(config));
    isWhole = false;
    return configure(deployed, config);
  }

  /** A change makes few writes, and a new stack many. */
  const someWrite = async (pick) => 1 + (pick % ((await deployed.state()).length > 0 ? 2 : 12));

  const steps = {
    up: (pick) => changeConfig(pick).then(converge),
    refresh: async () => expect((await attempt("refresh")).code).toBe(0),
    destroy: async () => expect((await attempt("destroy")).code, story.join("\n")).toBe(0),
    async replace(pick) {
      await converge();
      const urns = (await deployed.state())
        .flatMap(({ urn, custom, external }) => (custom && !external && !urn.includes(":providers:") ? urn : []))
        .sort();
      story.push(urns[pick % urns.length]);
      const { code, output } = await attempt("up", "--replace", urns[pick % urns.length]);
      if (code === 0) return;
      expect(output).toContain("cannot be replaced");
      await world.isAs(config);
    },
    async "denied up"(pick) {
      await changeConfig(pick);
      await check("up", await denying(deployed, await someWrite(pick)));
    },
    "denied destroy": async (pick) => check("destroy", await denying(deployed, 1 + (pick % 4), "destroy")),
    async kill(pick) {
      await changeConfig(pick);
      if (!(await killUpAt(deployed, await someWrite(pick)))) return;
      const { stdout } = await deployed.sandbox.pulumi(["stack", "export"]);
      abandoned += (JSON.parse(stdout).deployment.pending_operations ?? []).filter(
        ({ type }) => type === "creating",
      ).length;
      await check("up", await type(deployed, recipe("A killed", { STACK: stack })));
    },
    async "other account"(pick) {
      if (!deployed.moto) return;
      await converge();
      await expectHeldToAccount(deployed, [["up", "refresh", "destroy"][pick % 3]]);
      await world.isAs(config);
    },
    async "second stack"() {
      await converge();
      await deployed.addStack(`${stack}.second`);
      const { code, output } = await deployed.attempt("up");
      if (code !== 0) expect(output).toContain(`belongs to the stack ${stack}`);
      await deployed.run("destroy");
      await deployed.sandbox.pulumi(["stack", "rm", "--yes"]);
      await deployed.sandbox.pulumi(["stack", "select", stack]);
      await check("up", { code: 0, output });
    },
  };

  test(`${stack}: the user's things survive every step, and every exit code 0 is true`, async () => {
    await world.addTheirs();
    theirs = structuredClone(await world.theirs());
    await configure(deployed, config);
    const order = fc.shuffledSubarray(STEPS, { minLength: STEPS.length });
    const picks = fc.noBias(fc.array(fc.nat(9999), { minLength: STEPS.length, maxLength: STEPS.length }));
    const seed = SEED * 100 + Object.keys(WORLDS).indexOf(stack);
    const [[names, numbers]] = fc.sample(fc.tuple(order, picks), { seed, numRuns: 1 });
    for (const [index, name] of names.entries()) {
      story.push(`-- ${name}`);
      await steps[name](numbers[index]);
    }
    await converge();
    expect(await deployed.run("up")).toEqual([]);
    await steps.destroy();
    console.log(story.join("\n"));
  }, 1_800_000);
}
