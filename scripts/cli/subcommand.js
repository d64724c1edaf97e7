// What all commands share: examples in their help, exit code 2 for bad usage, and loading their code on demand.

const { createRequire } = process.getBuiltinModule("node:module");

// Importing a CommonJS package takes twice as long as requiring it.
/** @type {typeof import("commander")} */
const { Command } = createRequire(import.meta.url)("commander");

/** @typedef {Promise<{ run(operands: string[], flags: object): Promise<number> }>} Code */

export class Subcommand extends Command {
  /** @param {string} [name] */
  constructor(name) {
    super(name);
    this.exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));
  }

  /**
   * @override
   * @param {string} [name]
   */
  createCommand(name) {
    return new Subcommand(name);
  }

  /**
   * @override
   * @param {string} message
   * @returns {never}
   */
  error(message) {
    const called = this.parent ? `${this.parent.name()} ${this.name()}` : this.name();
    return super.error(`${message}\nUsage: ${called} ${this.usage()}\nFor more, run: ${called} --help`);
  }

  /** @param {string[]} lines Each is what follows the command's name. */
  examples(...lines) {
    const shown = lines.map((line) => `  ${this.parent?.name()} ${this.name()} ${line}`.trimEnd());
    return this.addHelpText("after", `\nExamples:\n${shown.join("\n")}`);
  }

  /**
   * @param {() => Code} load
   * @param {{ needsProject?: boolean }} [options]
   */
  runs(load, { needsProject = true } = {}) {
    return this.action(async () => {
      const { isBuilt } = await import("../bootstrap/root.js");
      if (!isBuilt) await import("../bootstrap/typescript.js");
      const { runCommand } = await import("../support/command.ts");
      const { refuseSwallowedFlags } = await import("../support/npm-flags.ts");
      await runCommand(async () => {
        refuseSwallowedFlags(
          this.name(),
          this.options.map((option) => option.name()),
        );
        if (needsProject) (await import("../support/project-file.ts")).requireProject();
        return (await load()).run(this.args, this.opts());
      });
    });
  }
}
