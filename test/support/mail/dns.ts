// Public DNS, from loopback.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import packet from "dns-packet";
import { plainContent } from "../../../infra/support/dns.ts";

const [SERVER_FAILURE, NO_SUCH_NAME] = [2, 3];

/** What a resolver answers from `records`, which are in Cloudflare's form. It follows CNAMEs that are not proxied. */
export function resolveIn(records, name, type) {
  const here = records.filter((record) => record.name === name && !record.proxied);
  const alias = type !== "CNAME" && here.find((record) => record.type === "CNAME");
  return alias ? resolveIn(records, alias.content, type) : here.filter((record) => record.type === type);
}

function dataOf({ type, content, priority }) {
  if (type === "MX") return { preference: priority, exchange: content };
  return type === "TXT" ? plainContent(type, content).match(/.{1,255}/g) : content;
}

/** `failing` are the names that get SERVFAIL. */
export async function serveDns(records) {
  const failing = [];
  const socket = createSocket("udp4", (query, { port, address }) => {
    const { id, questions } = packet.decode(query);
    const [{ name, type }] = questions;
    const found = failing.includes(name) ? [] : resolveIn(records(), name, type);
    const answers = found.map((record) => ({ name, type, data: dataOf(record) }));
    const code = failing.includes(name) ? SERVER_FAILURE : answers.length > 0 ? 0 : NO_SUCH_NAME;
    const flags = packet.RECURSION_AVAILABLE | code;
    socket.send(packet.encode({ type: "response", id, flags, questions, answers }), port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return { address: `127.0.0.1:${socket.address().port}`, failing, close: () => once(socket.close(), "close") };
}
