import { command } from "../problems/commands.ts";
import { render } from "../problems/render.ts";
import { stackTarget, type Target } from "../problems/target.ts";
import { suggest } from "../support/suggest.ts";
import { quote } from "../support/text.ts";
import type { ConfigFinding } from "./fix.ts";

/** `site` and `site.blog` are both site stacks. */
export function kindIn<Kind extends string>(kinds: Kind[], stackName: string): Kind | undefined {
  const prefix = /^([a-z-]+)(\.[\w.-]+)?$/.exec(stackName)?.[1];
  return kinds.find((kind) => kind === prefix);
}

function nameMeant(kinds: string[], name: string): string | undefined {
  // vpn-eu becomes vpn.eu, since there may be a vpn too, and acme.site becomes site.acme.
  const around = new RegExp(`^(?:([\\w.-]+?)[-_.])??(${kinds.join("|")})(?:[-_.]([\\w.-]+))?$`, "i");
  const [, before, named, after] = around.exec(name) ?? [];
  if (named) return [named.toLowerCase(), before, after].filter(Boolean).join(".");
  const [prefix = ""] = name.split(".");
  const start = kinds.find((kind) => name.toLowerCase().startsWith(kind));
  const kind = start ?? suggest(prefix, kinds);
  const label = /^[-_.]([\w.-]+)$/.exec(name.slice((start ?? prefix).length))?.[1];
  return kind && label ? `${kind}.${label}` : kind;
}

export function unknownStack(kinds: string[], name: string, target: Target = stackTarget(name)): ConfigFinding {
  const meant = nameMeant(kinds, name);
  const rename = render(command.stackRename(meant ?? "vpn"), target);
  const rule = `A stack is named ${kinds.join(", ")}, optionally followed by a dot and a label, as in site.blog.`;
  return {
    code: "unknown-stack",
    key: "stack name",
    message: `${quote(name)} does not say what to deploy. ${rule} ${meant ? `Did you mean ${meant}?` : `To make it a vpn stack, for example, run: ${rename}`}`,
    fix: meant ? rename : "",
  };
}
