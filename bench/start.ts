import { KINDS } from "../infra/stacks.ts";
import { packagePath } from "../infra/support/project.ts";
import { findEngine } from "../scripts/engine/find.ts";
import { measure, sideBySide, table } from "./measure.ts";

export default async function benchmark() {
  await findEngine();
  const examples = KINDS.map((kind) => `examples/Pulumi.${kind}.yaml`);
  const start = () => measure(["npm", "start", "--", ...examples], { cwd: packagePath() });
  table("npm start with the packages and the engine in place, median of 3", await sideBySide(3, { start }));
}
