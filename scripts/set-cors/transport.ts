// Sends the SDK's requests by the route that each one's address calls for.
import { connectionFor, proxyFor } from "../support/network.ts";
import { NodeHttpHandler } from "./sdk.ts";

export type Transport = Pick<NodeHttpHandler, "handle">;
type Request = Parameters<Transport["handle"]>[0];

export const TIMEOUT_MS = 15_000;

const handlers = new Map<unknown, NodeHttpHandler>();

export const originOf = ({ protocol, hostname, port }: Request): URL =>
  new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}`);

export const transport: Transport = {
  async handle(request, options) {
    const url = originOf(request);
    const { agent } = await connectionFor(url);
    const handler =
      handlers.get(agent) ??
      new NodeHttpHandler({
        // A tunnel has a limit of its own.
        connectionTimeout: proxyFor(url) ? 0 : 4000,
        ...(typeof agent === "object" && { httpAgent: agent, httpsAgent: agent }),
      });
    handlers.set(agent, handler);
    return handler.handle(request, options);
  },
};
