// Runs an uploaded Worker in workerd, Cloudflare's own runtime, with a stand-in for the purge call.
import type { MiniflareOptions, Request } from "miniflare";
import { messageOf } from "../../../infra/support/text.ts";
import type { StoredWorker } from "../../rehearsal/stand-ins/cloudflare-workers.ts";
import type { Received, Reply } from "../../support/loopback.ts";
import type { RunningEndpoint } from "./purge-function.ts";
import { requireRuntime } from "./runtimes.ts";

const { Miniflare, Response }: typeof import("miniflare") = requireRuntime("miniflare");

export interface WorkerOptions {
  /** Gets every request that the Worker sends, so none leaves this machine. */
  cloudflare?(request: Received): Reply | Promise<Reply>;
  /** Where the Durable Object is stored. Another start on the same folder is a restart. */
  folder?: string;
}

export async function startWorker(
  { content, metadata }: Pick<StoredWorker, "content" | "metadata">,
  { cloudflare = () => ({ body: '{"success":true}' }), folder }: WorkerOptions = {},
): Promise<RunningEndpoint> {
  const purges: Received[] = [];
  let log = "";
  const { bindings } = metadata;
  const options: MiniflareOptions = {
    host: "127.0.0.1",
    // Otherwise Miniflare downloads sample request data from Cloudflare.
    cf: false,
    // Past Miniflare's own entry Worker, which would add to the CPU time.
    unsafeDirectSockets: [{ host: "127.0.0.1" }],
    modules: [{ type: "ESModule", path: metadata.main_module, contents: content }],
    compatibilityDate: metadata.compatibility_date,
    compatibilityFlags: metadata.compatibility_flags,
    bindings: Object.fromEntries(bindings.flatMap(({ name, text }) => (text === undefined ? [] : [[name, text]]))),
    durableObjects: Object.fromEntries(
      bindings.flatMap(({ name, class_name }) =>
        class_name ? [[name, { className: class_name, useSQLite: true }]] : [],
      ),
    ),
    durableObjectsPersist: folder,
    handleRuntimeStdio(...streams: NodeJS.ReadableStream[]) {
      for (const stream of streams) {
        stream.on("data", (chunk) => {
          log += chunk;
        });
      }
    },
    async outboundService(request: Request) {
      const { method, url, headers } = request;
      const received = { method, url, headers: Object.fromEntries(headers), body: await request.text() };
      purges.push(received);
      const { status, body } = await cloudflare(received);
      return new Response(body, { status });
    },
  };
  const miniflare = new Miniflare(options);
  const stop = (): Promise<void> => miniflare.dispose();
  try {
    return { url: (await miniflare.unsafeGetDirectURL()).href, purges, log: () => log, stop };
  } catch (error) {
    await stop().catch(() => {});
    throw new Error(`workerd did not start: ${log || messageOf(error)}`);
  }
}
