// Reads the rules in the fenced code blocks of a README, an answer or a chat message.
import { sameRules } from "../rule.ts";
import type { FoundRules } from "./find.ts";
import { describeEvidence, mentionsRules } from "./other-formats.ts";
import { RulesError } from "./syntax.ts";

interface Block {
  /** The line of its opening fence, counted from 1. */
  line: number;
  text: string;
}

export const FENCE = /^[ \t]*(`{3,}|~{3,})/m;

function blocksIn(markdown: string): Block[] {
  const blocks: Block[] = [];
  let open: { fence: string; block: Block } | undefined;
  for (const [index, line] of markdown.split("\n").entries()) {
    const fence = FENCE.exec(line)?.[1];
    if (open && fence?.startsWith(open.fence)) open = undefined;
    else if (open) open.block.text += `${line}\n`;
    else if (fence) {
      open = { fence, block: { line: index + 1, text: "" } };
      blocks.push(open.block);
    }
  }
  return blocks;
}

export function readMarkdown(markdown: string, read: (text: string) => FoundRules): FoundRules {
  const blocks = blocksIn(markdown);
  const withRules =
    blocks.length === 1 ? blocks : blocks.filter(({ text }) => mentionsRules(text) && !describeEvidence(text));
  const readBlock = ({ line, text }: Block, linesBefore = 0): FoundRules => {
    try {
      return read("\n".repeat(linesBefore) + text);
    } catch (error) {
      throw error instanceof RulesError
        ? new RulesError(`In the Markdown code block on line ${line}: ${error.message}`)
        : error;
    }
  };
  const [first, ...others] = withRules;
  if (!first) {
    throw new RulesError(
      describeEvidence(blocks.map(({ text }) => text).join("")) ??
        "It is Markdown, and none of its code blocks holds CORS rules. Copy the rules into a file of their own.",
    );
  }
  const found = readBlock(first, first.line);
  // Guides often show the same rules twice, as JSON and as XML.
  if (others.every((block) => sameRules(found.rules, readBlock(block).rules))) return found;
  const lines = withRules.slice(0, 20).map(({ line }) => line);
  throw new RulesError(
    `It is Markdown with different rules in the code blocks on lines ${lines.join(", ")}. Copy the one you mean into a file of its own.`,
  );
}
