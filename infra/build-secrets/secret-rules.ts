// What a stack's secret may be called, and may hold.
import { z } from "zod";
import { isGarbled } from "../support/text.ts";

// Cloud Build's limit of 64 KB is on the ciphertext, which is longer.
const MAX_SECRET_BYTES = 60 * 1024;

export const secretValue: z.ZodType<string> = z
  .string("is not text")
  .min(1, "is empty, which neither KMS nor Secret Manager takes")
  .refine(
    (value) => Buffer.byteLength(value) <= MAX_SECRET_BYTES,
    `is over ${MAX_SECRET_BYTES} bytes, more than Cloud Build takes`,
  )
  .refine((value) => !isGarbled(value), "is binary, which an environment variable cannot carry. Store it as base64");

/** What the shell, the dynamic linker and Docker's client read. */
const STEERING =
  /^(PATH|HOME|LD_(PRELOAD|LIBRARY_PATH|AUDIT|DEBUG)|BUILDKIT_(HOST|PROGRESS)|DOCKER_(HOST|CONFIG|CONTEXT|BUILDKIT|CERT_PATH|TLS|TLS_VERIFY|API_VERSION|DEFAULT_PLATFORM|CONTENT_TRUST))$/;

/** `fix` depends on where the name was given. */
export const secretNameWith = (fix: string): z.ZodType<string, string> =>
  z
    .string()
    .regex(/^[A-Za-z_]\w*$/, `needs a name of letters, digits and underscores. ${fix}`)
    .refine((name) => !STEERING.test(name), `has a name that steers the builder itself. ${fix}`);

export const secretName: z.ZodType<string, string> = secretNameWith("Set it again under another name");
