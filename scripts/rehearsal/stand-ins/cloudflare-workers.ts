// The stand-in's Workers. It stores scripts, and runs none.
import { z } from "zod";
import { newId, Rejection } from "./cloudflare-rules.ts";
import type { Props } from "./table.ts";

const binding = z.looseObject({
  type: z.string(),
  name: z.string(),
  text: z.string().optional(),
  class_name: z.string().optional(),
});

const metadata = z.looseObject({
  main_module: z.string(),
  compatibility_date: z.string().optional(),
  compatibility_flags: z.array(z.string()).default([]),
  bindings: z.array(binding).default([]),
  observability: z.looseObject({}).optional(),
  migrations: z
    .looseObject({
      old_tag: z.string().optional(),
      new_tag: z.string().optional(),
      new_sqlite_classes: z.array(z.string()).default([]),
    })
    .optional(),
});

export interface StoredWorker {
  name: string;
  content: string;
  metadata: z.output<typeof metadata>;
  /** The ids of its Durable Object namespaces, by class. */
  namespaces: Record<string, string>;
  migrationTag?: string;
  address: { enabled: boolean; previews_enabled: boolean };
}

/** A multipart body with these parts. Its first line is the boundary, so it can be read without its header. */
export function multipart(parts: Record<string, string>): string {
  const boundary = `--${newId()}`;
  const each = Object.entries(parts).map(
    ([name, text]) => `${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`,
  );
  return `${each.join("")}${boundary}--\r\n`;
}

export function partsOf(body: string): Record<string, string> {
  if (!body.startsWith("--")) throw new Rejection(415, 10001, "Content-Type must be multipart/form-data");
  const parts = body.split(body.slice(0, body.indexOf("\r\n"))).slice(1, -1);
  return Object.fromEntries(
    parts.map((part) => [/; name="(.*?)"/.exec(part)?.[1], part.slice(part.indexOf("\r\n\r\n") + 4, -2)]),
  );
}

export class StandInWorkers {
  subdomain: string | undefined = "stand-in";
  scripts: StoredWorker[] = [];

  named(name: string): StoredWorker {
    const worker = this.scripts.find((stored) => stored.name === name);
    if (!worker) throw new Rejection(404, 10007, "This Worker does not exist on your account.");
    return worker;
  }

  /** The Worker that a request to `url` would reach. */
  at(url: string): StoredWorker | undefined {
    return this.scripts.find(
      ({ name, address }) => address.enabled && url === `https://${name}.${this.subdomain}.workers.dev/`,
    );
  }

  findSubdomain(): Props {
    if (!this.subdomain) throw new Rejection(404, 10007, "You do not have a workers.dev subdomain.");
    return { subdomain: this.subdomain };
  }

  upload(name: string, body: string): Props {
    const parts = partsOf(body);
    if (!this.subdomain) throw new Rejection(403, 10063, "You need a workers.dev subdomain in order to proceed.");
    const given = metadata.parse(JSON.parse(parts.metadata ?? ""));
    const old = this.scripts.find((stored) => stored.name === name);
    const { migrations, bindings } = given;
    if (migrations && (migrations.old_tag ?? "") !== (old?.migrationTag ?? ""))
      throw new Rejection(412, 10079, "Actor migration tag precondition failed");
    const added = (migrations?.new_sqlite_classes ?? []).map((className) => [className, newId()]);
    const namespaces = { ...old?.namespaces, ...Object.fromEntries(added) };
    if (bindings.some(({ class_name }) => class_name && !namespaces[class_name]))
      throw new Rejection(400, 10061, "Cannot create a binding for a class that is no Durable Object");
    const worker = {
      name,
      content: z.string().parse(parts[given.main_module]),
      metadata: given,
      namespaces,
      migrationTag: migrations?.new_tag ?? old?.migrationTag,
      address: old?.address ?? { enabled: false, previews_enabled: false },
    };
    this.scripts = [...this.scripts.filter((stored) => stored !== old), worker];
    return this.describe(name);
  }

  describe(name: string): Props {
    const { migrationTag, metadata: given } = this.named(name);
    const { compatibility_date, compatibility_flags } = given;
    const fixed = { has_modules: true, handlers: ["fetch"], usage_model: "standard" };
    return { id: name, migration_tag: migrationTag, compatibility_date, compatibility_flags, ...fixed };
  }

  /** As the API gives them: in another order, without the secrets' text, and with defaults added. */
  settings(name: string): Props {
    const { metadata: given, namespaces } = this.named(name);
    const { compatibility_date, compatibility_flags, observability } = given;
    const bindings = given.bindings.toReversed().map((one) => ({
      ...one,
      ...(one.type === "secret_text" && { text: undefined }),
      ...(one.class_name && { namespace_id: namespaces[one.class_name] }),
    }));
    const defaults = { head_sampling_rate: 1, traces: { enabled: false, persist: true, head_sampling_rate: 1 } };
    return {
      compatibility_date,
      compatibility_flags,
      bindings,
      observability: observability && { ...defaults, ...observability },
      placement: {},
      tail_consumers: [],
      logpush: false,
      usage_model: "standard",
    };
  }

  setAddress(name: string, { enabled, previews_enabled }: Props): Props {
    return Object.assign(this.named(name).address, {
      enabled: Boolean(enabled),
      previews_enabled: Boolean(previews_enabled),
    });
  }

  remove(name: string): null {
    this.scripts.splice(this.scripts.indexOf(this.named(name)), 1);
    return null;
  }
}
