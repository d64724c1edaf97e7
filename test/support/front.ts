// A stand-in for what stands before a bucket: a CDN, a proxy, or a store's own habits.
import { request as http } from "node:http";
import { text } from "node:stream/consumers";
import { s3Error, serveForTest } from "./store-stand-ins.ts";

const withoutCors = (headers) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !/^(access-control-|vary)/.test(name)));

/** Each takes a request and `pass`, which sends it on to the store. */
export const HABITS = {
  none: (request, pass) => pass(request),
  /** Drops Origin, and answers reads with a stored copy. */
  cache: async ({ headers: { origin: _, ...headers }, ...request }, pass) => {
    const answer = await pass({ ...request, headers });
    if (request.method === "OPTIONS") return answer;
    return { ...answer, headers: { ...withoutCors(answer.headers), "x-cache": "Hit from cloudfront", age: "60" } };
  },
  redirect: ({ url }) => ({ status: 307, headers: { location: `http://127.0.0.1:9${url}` } }),
  missing: (request, pass) => (request.method === "OPTIONS" ? pass(request) : s3Error(404, "NoSuchKey")),
  private: (request, pass) => (request.method === "OPTIONS" ? pass(request) : s3Error(403, "AccessDenied")),
  "no-options": (request, pass) =>
    request.method === "OPTIONS" ? { status: 403, headers: { "x-cache": "Error from cloudfront" } } : pass(request),
  doubles: async (request, pass) => {
    const { headers, ...answer } = await pass(request);
    const name = "access-control-allow-origin";
    return { ...answer, headers: { ...headers, [name]: [headers[name], "*"] } };
  },
  /** As R2 does, refuses a body that differs from the signed checksum, without CORS headers. */
  checksums: (request, pass) =>
    request.method === "PUT" && request.url.includes("crc32=AAAAAA") ? s3Error(400, "BadDigest") : pass(request),
  /** As AWS does, allows credentials to an origin that a rule names. Ceph's answer to a GET shows which it is. */
  credentials: async (request, pass) => {
    const { headers, ...answer } = await pass(request);
    const allowed = (await pass({ ...request, method: "GET" })).headers["access-control-allow-origin"];
    const more =
      allowed === "*" ? { "access-control-allow-origin": "*" } : { "access-control-allow-credentials": "true" };
    return { ...answer, headers: allowed ? { ...headers, ...more } : headers };
  },
};

/** Set `habit` on the result to change how it behaves. */
export async function frontOf(endpoint, habit = "none") {
  const pass = ({ method, url, headers, body }) =>
    new Promise((resolve, reject) => {
      const answer = async (got) => resolve({ status: got.statusCode, headers: got.headers, body: await text(got) });
      http(endpoint + url, { method, headers }, answer)
        .on("error", reject)
        .end(body);
    });
  const front = { habit, ...(await serveForTest((request) => HABITS[front.habit](request, pass))) };
  return front;
}
