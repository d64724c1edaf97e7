import { execFileSync } from "node:child_process";

/** A key and its certificate, in one PEM text. */
export function selfSigned(name, altName = `DNS:${name}`) {
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=${name} -addext subjectAltName=${altName}`;
  return String(execFileSync("openssl", words.split(" "), { stdio: "pipe" }));
}
