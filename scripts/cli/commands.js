// The table of commands. The code of each is in ../commands/.

/** @typedef {import("./subcommand.js").Subcommand} Subcommand */

/** @type {(value: string, before?: string[]) => string[]} */
const repeated = (value, before = []) => [...before, value];

/** Each flag that several commands have is spelt and explained once. */
const FLAGS = /** @type {const} */ ({
  stack: ["-s, --stack <stack>", "the stack"],
  all: ["--all", "every stack that has a Pulumi.STACK.yaml here"],
  json: ["--json", "print JSON"],
  yes: ["-y, --yes", "do not ask before changing anything"],
  refresh: ["--refresh", "read the cloud first, to find changes made outside Pulumi"],
  diff: ["--diff", "show each changed value"],
});

/** @type {(command: Subcommand, ...names: (keyof typeof FLAGS)[]) => Subcommand} */
const withFlags = (command, ...names) =>
  names.reduce((built, name) => built.option(FLAGS[name][0], FLAGS[name][1]), command);

/** @type {(shoestring: Subcommand) => void} */
export function addCommands(shoestring) {
  /** @type {(name: string, summary: string, more?: string) => Subcommand} */
  const add = (name, summary, more = "") =>
    shoestring
      .command(name)
      .summary(summary)
      .description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}. ${more}`.trim());

  shoestring.commandsGroup("All stacks:");
  withFlags(add("status", "list the stacks, where they are deployed and what they cost"), "json")
    .examples("", "--json")
    .runs(() => import("../commands/status.ts"));
  withFlags(
    add(
      "check",
      "find problems in stack files, offline",
      "It also shows resources, warnings and cost. With --all it leaves the resources out. With no stack it takes all of yours, or the examples.",
    ),
    "stack",
    "all",
    "json",
  )
    .argument("[stack...]", "a name, or the path of a Pulumi.STACK.yaml")
    .examples("site.blog", "--all")
    .runs(() => import("../commands/check.ts"));
  withFlags(
    add("preview", "show what up would change", "It runs Pulumi's own preview."),
    "stack",
    "all",
    "refresh",
    "diff",
  )
    .argument("[stack...]")
    .examples("vpn --diff", "--all --refresh")
    .runs(() => import("../commands/preview.ts"));
  withFlags(
    add("up", "deploy", "It runs Pulumi's own up. With several stacks, it shows all the previews and then asks once."),
    "stack",
    "all",
    "refresh",
    "diff",
    "yes",
  )
    .argument("[stack...]")
    .examples("cors", "--all")
    .runs(() => import("../commands/up.ts"));
  withFlags(add("verify", "test a deployment from outside"), "stack", "all", "json")
    .argument("[stack...]")
    .option("--wait", "keep trying for 20 minutes")
    .option("--purge", "for a site: then empty its cache with a signed delivery, and see the home page go cold")
    .option(
      "--send-to <address>",
      "for mail: then send one mail there. success@simulator.amazonses.com works in the sandbox too",
    )
    .examples("mail --wait", "site.blog --purge", "--all")
    .runs(() => import("../commands/verify.ts"));
  withFlags(
    add("rotate", "replace a mail key, a VPN user's keys or a webhook secret", "It runs Pulumi's own up."),
    "yes",
  )
    .option(...FLAGS.stack)
    .usage("[options] <stack> <what>")
    .argument("[stack]")
    .argument("[what]", "a sender of mail, a user of vpn, or webhook-secret for site")
    .examples("mail noreply", "vpn.eu laptop", "site.blog webhook-secret")
    .runs(() => import("../commands/rotate.ts"));
  withFlags(
    add(
      "start",
      "rehearse stacks with no cloud account",
      "It runs preview, up, a second up and destroy on the real engine, with stand-in providers.",
    ),
    "stack",
    "all",
  )
    .argument("[stack...]", "a name, or the path of a Pulumi.STACK.yaml")
    .option("--verbose", "also show each stack's plan and all of Pulumi's output")
    .examples("", "vpn --verbose")
    .runs(() => import("../commands/start.ts"));
  add("pulumi", "run Pulumi, which is installed if you have none")
    .argument("[arguments...]")
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .examples("stack init cors", "destroy --stack cors")
    .runs(() => import("../commands/pulumi.ts"), { needsProject: false });

  shoestring.commandsGroup("One kind of stack:");
  add("vpn", "start or stop the VPN server, or ask how it is", "A start waits until it is ready.")
    .argument("<action>", "start, stop or status")
    .option(...FLAGS.stack, "vpn")
    .examples("start", "stop --stack vpn.eu")
    .runs(() => import("../commands/vpn.ts"));
  add("vpn-client", "write a VPN user's connection files", "On a terminal it also shows the WireGuard QR code.")
    .argument("<user>")
    .option(...FLAGS.stack, "vpn")
    .option("--out <folder>", "where to write them, in place of out/STACK/USER")
    .option("--include <ranges>", "send only these IPv4 ranges through the tunnel", repeated)
    .option("--exclude <ranges>", "keep these IPv4 ranges outside the tunnel", repeated)
    .option("--port <port>", "show the QR code of a fallback port")
    .examples("phone", "laptop --exclude 192.168.1.0/24,203.0.113.7")
    .runs(() => import("../commands/vpn-client.ts"));
  add("mail-client", "write a sender's credentials to a .env file", "Only you can read the file.")
    .argument("<sender>")
    .option(...FLAGS.stack, "mail")
    .option("--out <file>", "where to write them, in place of out/STACK/SENDER/.env")
    .examples("noreply", "shop --stack mail.shop --out ../shop/.env")
    .runs(() => import("../commands/mail-client.ts"));
  withFlags(add("purge", "empty a site's cache now", "It goes through the site's Worker or function."), "stack")
    .argument("[stack]")
    .examples("site.blog")
    .runs(() => import("../commands/purge.ts"));
  add("import-secrets", "set a .env file's entries as build secrets", "It prints names, and never values.")
    .argument("<file>")
    .option(...FLAGS.stack, "build-secrets")
    .option("--dry-run", "show what would be set")
    .examples(".env --dry-run", "prod.env --stack build-secrets.prod")
    .runs(() => import("../commands/import-secrets.ts"));
  add("set-cors", "set, test and explain any bucket's CORS rules, without Pulumi")
    .argument("[arguments...]")
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .examples("--help", "my-bucket --origin https://example.com --preset upload --merge")
    .action(async () => {
      process.argv.splice(2, 1);
      await import("../bootstrap/set-cors.js");
    });

  shoestring.commandsGroup("Your project:");
  add("init", "start a project of your own", "It gets a dozen files, and this release as an archive.")
    .argument("<folder>")
    .option("--name <name>", "its name in Pulumi, in place of the folder's")
    .option("--with-stacks", "take over this project's name and stack files, so that its stacks can move there")
    .examples("../my-infra", "../my-infra --with-stacks")
    .runs(() => import("../commands/init.ts"), { needsProject: false });
  add("upgrade", "move your project to another release")
    .argument("<archive>", "the release's .tgz file")
    .examples("~/Downloads/shoestring-infra-0.2.0.tgz")
    .runs(() => import("../commands/upgrade.ts"));
  shoestring.helpCommand(true);

  // For the workflows. Users keep their own copies of those, so these two stay.
  const ci = shoestring.command("ci", { hidden: true });
  ci.command("list").runs(() => import("../commands/ci-list.ts"));
  ci.command("preview").runs(() => import("../commands/ci-preview.ts"));
}
