// Packs the archive once. Two packs at a time would build into the same folder.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pack } from "../../scripts/project/archive.ts";

export default async function packOnce(project) {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-pack-"));
  project.provide("archive", await pack(folder));
  return () => rmSync(folder, { recursive: true });
}
