// IPv4 ranges, as text such as 203.0.113.0/24.
import { z } from "zod";
import { text } from "../config/values.ts";

interface Block {
  first: number;
  size: number;
}

function blockOf(range: string): Block {
  const [address = "", bits] = range.split("/");
  return {
    first: address.split(".").reduce((sum, octet) => sum * 256 + Number(octet), 0),
    size: 2 ** (32 - Number(bits)),
  };
}

const textOf = ({ first, size }: Block): string =>
  `${[24, 16, 8, 0].map((shift) => (first >>> shift) & 255).join(".")}/${32 - Math.log2(size)}`;

const holds = (outer: Block, inner: Block): boolean =>
  outer.first <= inner.first && inner.first + inner.size <= outer.first + outer.size;

/** A range, or an address alone. */
export const range: z.ZodType<string> = text
  .transform((typed) => (z.ipv4().safeParse(typed).success ? `${typed}/32` : typed))
  .pipe(z.cidrv4({ error: "is not an IPv4 address or a range such as 203.0.113.0/24", abort: true }))
  .refine(
    (typed) => blockOf(typed).first % blockOf(typed).size === 0,
    "has bits set after its prefix: give the range's first address, or the address alone",
  );

/** The addresses in `ranges` and not in `holes`, in order, as ranges that do not overlap. */
export function subtract(ranges: string[], holes: string[]): string[] {
  const [wanted, unwanted] = [ranges.map(blockOf), holes.map(blockOf)];
  const within = (block: Block): Block[] => {
    if (unwanted.some((hole) => holds(hole, block))) return [];
    const isWanted = wanted.some((other) => holds(other, block));
    if (!(isWanted ? unwanted : wanted).some((other) => holds(block, other))) return isWanted ? [block] : [];
    const size = block.size / 2;
    return [block.first, block.first + size].flatMap((first) => within({ first, size }));
  };
  return within(blockOf("0.0.0.0/0")).map(textOf);
}
