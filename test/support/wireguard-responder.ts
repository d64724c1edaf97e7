// A stand-in for WireGuard's side of the handshake. The guest's tests try the real one.
import { createCipheriv, createDecipheriv, diffieHellman, hkdfSync } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { blake2s } from "@noble/hashes/blake2.js";
import { onTestFinished } from "vitest";
import { privateKeyObject, publicKeyObject, publicKeyOf, randomKey } from "../../infra/vpn/keys.ts";

const publicOf = (key) => Buffer.from(publicKeyOf(key), "base64");
const agree = (own, theirs) => diffieHellman({ privateKey: privateKeyObject(own), publicKey: publicKeyObject(theirs) });

function responseTo(initiation, privateKey) {
  let chain = blake2s(Buffer.from("Noise_IKpsk2_25519_ChaChaPoly_BLAKE2s"));
  let hash = chain;
  const absorb = (...parts) => {
    for (const part of parts) hash = blake2s(Buffer.concat([hash, Buffer.from(part)]));
  };
  const mix = (input) => {
    const keys = Buffer.from(hkdfSync("blake2s256", input, chain, "", 96));
    chain = keys.subarray(0, 32);
    return [keys.subarray(32, 64), keys.subarray(64)];
  };
  const cipher = (create, key) =>
    create("chacha20-poly1305", key, Buffer.alloc(12), { authTagLength: 16 }).setAAD(hash);
  const [theirs, identity, time] = [
    [8, 40],
    [40, 88],
    [88, 116],
  ].map((span) => initiation.subarray(...span));
  absorb("WireGuard v1 zx2c4 Jason@zx2c4.com", publicOf(privateKey), theirs);
  mix(theirs);
  const peer = cipher(createDecipheriv, mix(agree(privateKey, theirs))[0]).update(identity.subarray(0, 32));
  const ours = randomKey();
  absorb(identity, time, publicOf(ours));
  for (const input of [agree(privateKey, peer), publicOf(ours), agree(ours, theirs), agree(ours, peer)]) mix(input);
  const [tau, key] = mix(Buffer.alloc(32));
  absorb(tau);
  const empty = cipher(createCipheriv, key);
  empty.final();
  return Buffer.concat([Buffer.of(2), Buffer.alloc(11), publicOf(ours), empty.getAuthTag(), Buffer.alloc(32)]);
}

/** Gives a loopback port that answers with `privateKey` until the test ends, or without one stays silent. */
export async function wireguardPort(privateKey) {
  const socket = createSocket("udp4");
  if (privateKey)
    socket.on("message", (asked, { port, address }) => socket.send(responseTo(asked, privateKey), port, address));
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return socket.address().port;
}
