// Builds the Next.js site in the working directory as Netlify does: between the steps of Netlify's adapter.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as adapter from "@netlify/plugin-nextjs";

const options = {
  constants: { PUBLISH_DIR: ".next", IS_LOCAL: true, NETLIFY_BUILD_VERSION: "35.0.0" },
  netlifyConfig: { headers: [], redirects: [], images: { remote_images: [] }, build: { environment: {} } },
  utils: {
    build: {
      failBuild(message) {
        throw new Error(message);
      },
    },
  },
};

await adapter.onPreBuild(options);
execFileSync(process.execPath, [createRequire(import.meta.url).resolve("next/dist/bin/next"), "build"], {
  stdio: "inherit",
});
await adapter.onBuild(options);
writeFileSync(".netlify/config.json", JSON.stringify(options.netlifyConfig));
