// The first exchange of WireGuard's handshake: its white paper, sections 5.4.2 to 5.4.4.
import { createCipheriv, createHmac, diffieHellman, randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { on } from "node:events";
import { blake2s } from "@noble/hashes/blake2.js";
import { privateKeyObject, publicKeyObject, publicKeyOf, randomKey } from "../../../infra/vpn/keys.ts";
import type { VpnProbe } from "../../../infra/vpn/profiles.ts";

const CONSTRUCTION = "Noise_IKpsk2_25519_ChaChaPoly_BLAKE2s";
const IDENTIFIER = "WireGuard v1 zx2c4 Jason@zx2c4.com";
const [INITIATION, RESPONSE, RESPONSE_LENGTH] = [1, 2, 92];
const NOTHING = Buffer.alloc(0);
const NO_PRESHARED_KEY = Buffer.alloc(32);
/** The TAI64 label of 1970 in UTC. A server ignores a handshake that is older than the last one with that key. */
const UNIX_EPOCH = 2n ** 62n + 10n;

type Identity = Pick<VpnProbe, "privateKey" | "serverPublicKey">;

const hash = (...parts: Buffer[]): Buffer => Buffer.from(blake2s(Buffer.concat(parts)));
const hmac = (key: Buffer, ...parts: Buffer[]): Buffer =>
  createHmac("blake2s256", key).update(Buffer.concat(parts)).digest();

function derive(chain: Buffer, input: Buffer): [Buffer, Buffer, Buffer] {
  const secret = hmac(chain, input);
  const first = hmac(secret, Buffer.of(1));
  const second = hmac(secret, first, Buffer.of(2));
  return [first, second, hmac(secret, second, Buffer.of(3))];
}

const agree = (privateKey: string, publicKey: Buffer): Buffer =>
  diffieHellman({ privateKey: privateKeyObject(privateKey), publicKey: publicKeyObject(publicKey) });

function seal(key: Buffer, plain: Buffer, transcript: Buffer): Buffer {
  const cipher = createCipheriv("chacha20-poly1305", key, Buffer.alloc(12), { authTagLength: 16 });
  cipher.setAAD(transcript, { plaintextLength: plain.length });
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

function tai64n(milliseconds: number): Buffer {
  const time = Buffer.alloc(12);
  time.writeBigUInt64BE(UNIX_EPOCH + BigInt(Math.floor(milliseconds / 1000)));
  time.writeUInt32BE((milliseconds % 1000) * 1e6, 8);
  return time;
}

/** Only the holder of the server's private key can make a reply that this accepts. */
export function startHandshake({ privateKey, serverPublicKey }: Identity): {
  initiation: Buffer;
  accepts(reply: Buffer): boolean;
} {
  const publicOf = (key: string): Buffer => Buffer.from(publicKeyOf(key), "base64");
  const server = Buffer.from(serverPublicKey, "base64");
  const ephemeralKey = randomKey();
  const ephemeral = publicOf(ephemeralKey);
  const start = hash(Buffer.from(CONSTRUCTION));
  const opened = hash(hash(hash(start, Buffer.from(IDENTIFIER)), server), ephemeral);
  const [early, identityKey] = derive(derive(start, ephemeral)[0], agree(ephemeralKey, server));
  const identity = seal(identityKey, publicOf(privateKey), opened);
  const [chain, timeKey] = derive(early, agree(privateKey, server));
  const time = seal(timeKey, tai64n(Date.now()), hash(opened, identity));
  const transcript = hash(hash(opened, identity), time);
  const body = Buffer.concat([Buffer.of(INITIATION, 0, 0, 0), randomBytes(4), ephemeral, identity, time]);
  const mac = blake2s(body, { key: hash(Buffer.from("mac1----"), server), dkLen: 16 });
  return {
    initiation: Buffer.concat([body, mac, Buffer.alloc(16)]),
    accepts(reply) {
      if (reply.length !== RESPONSE_LENGTH || reply[0] !== RESPONSE) return false;
      const theirs = reply.subarray(12, 44);
      const mixed = [theirs, agree(ephemeralKey, theirs), agree(privateKey, theirs)].reduce(
        (key, input) => derive(key, input)[0],
        chain,
      );
      const [, tau, key] = derive(mixed, NO_PRESHARED_KEY);
      return seal(key, NOTHING, hash(hash(transcript, theirs), tau)).equals(reply.subarray(44, 60));
    },
  };
}

export async function shakesHands(
  host: string,
  port: number,
  identity: Identity,
  patienceMs: number,
): Promise<boolean> {
  const socket = createSocket("udp4");
  const { initiation, accepts } = startHandshake(identity);
  const replies = on(socket, "message", { signal: AbortSignal.timeout(patienceMs) });
  try {
    socket.send(initiation, port, host);
    for await (const [reply] of replies) if (accepts(reply)) return true;
  } catch {
    // Silence is all that a blocked port, a stopped server and a wrong key give.
  } finally {
    socket.close();
  }
  return false;
}
