import { findEngine } from "../scripts/engine/find.ts";
import { Sandbox } from "../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../scripts/stacks/index.ts";
import { exampleConfig } from "../test/support/config.ts";
import { acquireProviders } from "../test/support/providers/acquire.ts";
import { useRealProviders } from "../test/support/providers/install.ts";
import { ON_GOOGLE } from "../test/support/zone.ts";
import { coldPreview } from "./cold-preview.ts";
import { sideBySide, table } from "./measure.ts";

const SET_UPS = { "real provider code": ["cloudflare", "tls", "gcp", "time"], "stand-in providers": [] };

export default async function benchmark() {
  const engine = await findEngine();
  const providers = await acquireProviders(engine);
  for (const [setUp, real] of Object.entries(SET_UPS)) {
    const sandbox = new Sandbox(engine, standInsOf);
    const apis = await useRealProviders(sandbox, real, providers);
    try {
      await sandbox.addStack("site", exampleConfig("site", ON_GOOGLE));
      const preview = (purge, from) => () =>
        coldPreview(sandbox, `--config=purge=${purge}`, `--config=purgeFrom=${from}`);
      const results = await sideBySide(9, {
        Worker: preview(true, "cloudflare"),
        Google: preview(true, "google"),
        "purge off": preview(false, "cloudflare"),
      });
      table(`site: a cold preview on ${setUp}, median of 9`, results);
    } finally {
      await Promise.all([apis.close(), sandbox.dispose()]);
    }
  }
}
