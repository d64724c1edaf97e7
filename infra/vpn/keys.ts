import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, randomInt } from "node:crypto";

// No 0, O, 1, l or I: people type these passwords.
const ALPHABET = "abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";
const X25519_PKCS8_HEADER = Buffer.from("302e020100300506032b656e04220420", "hex");

export function randomPassword(): string {
  return Array.from({ length: 20 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join("");
}

/**
 * Clamped as in RFC 7748, which is how the kernel stores it. It would take any other form for a new key
 * each time users change, and end everyone's session.
 */
export function randomKey(): string {
  const key = randomBytes(32);
  key.writeUInt8(key.readUInt8(0) & 0b1111_1000, 0);
  key.writeUInt8((key.readUInt8(31) & 0b0111_1111) | 0b0100_0000, 31);
  return key.toString("base64");
}

export function privateKeyObject(privateKey: string): KeyObject {
  const key = Buffer.concat([X25519_PKCS8_HEADER, Buffer.from(privateKey, "base64")]);
  return createPrivateKey({ key, format: "der", type: "pkcs8" });
}

export const publicKeyObject = (bytes: Buffer): KeyObject =>
  createPublicKey({ key: { kty: "OKP", crv: "X25519", x: bytes.toString("base64url") }, format: "jwk" });

export function publicKeyOf(privateKey: string): string {
  const publicKey = createPublicKey(privateKeyObject(privateKey));
  return publicKey.export({ format: "der", type: "spki" }).subarray(-32).toString("base64");
}
