// A Message in an ordinary template prints as [object Object], and the compiler lets that pass.
import ts from "typescript";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { programOf } from "../support/deprecated.ts";

const CONTROL = packagePath("test/scratch-message.ts");
const program = programOf(packagePath("tsconfig.json"), {
  [CONTROL]: `import { command } from "../infra/problems/commands.ts"; import { say } from "../infra/problems/message.ts";
    say\`\${command.up}\`; \`\${command.refresh}\`; [command.destroy].join(); "Run " + command.purge;`,
});
const checker = program.getTypeChecker();

/** The expressions that `node` turns into text. */
function stringified(node) {
  if (ts.isTemplateExpression(node) && !ts.isTaggedTemplateExpression(node.parent))
    return node.templateSpans.map(({ expression }) => expression);
  if (ts.isPropertyAccessExpression(node) && node.name.text === "join") return [node.expression];
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken
    ? [node.left, node.right]
    : [];
}

function holdsCommands(type) {
  if (type.isUnion()) return type.types.some(holdsCommands);
  if (checker.isArrayType(type)) return checker.getTypeArguments(type).some(holdsCommands);
  return ["parts", "takes"].some((name) => type.getProperty(name));
}

function slipsIn(path) {
  const slips = [];
  const visit = (node) => {
    for (const one of stringified(node)) if (holdsCommands(checker.getTypeAtLocation(one))) slips.push(one.getText());
    ts.forEachChild(node, visit);
  };
  visit(program.getSourceFile(path));
  return slips;
}

test("no message becomes text without being rendered", () => {
  expect(slipsIn(CONTROL)).toEqual(["command.refresh", "[command.destroy]", "command.purge"]);
  const sources = program.getRootFileNames().filter((path) => path !== CONTROL);
  expect(sources.flatMap((path) => slipsIn(path).map((slip) => `${path}: ${slip}`))).toEqual([]);
});
