import { describeFinding, type LintFinding } from "../../infra/cors/lint.ts";
import { paint, type Stream } from "./terminal.ts";

export function findingLine(finding: LintFinding, stream: Stream): string {
  return `${paint(finding.level === "error" ? "red" : "yellow", finding.level, stream)}: ${describeFinding(finding)}`;
}
