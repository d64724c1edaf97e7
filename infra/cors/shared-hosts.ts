// Wildcards that reach past the hosts of one owner.
import { isAnySite } from "./rule.ts";

/** Services that give anyone a name directly under these domains. The best known, not all of them. */
const SHARED_DOMAINS = new Set(
  `amplifyapp.com appspot.com azurestaticapps.net azurewebsites.net cloudfront.net firebaseapp.com fly.dev github.io
  app.github.dev gitlab.io herokuapp.com loca.lt lovable.app netlify.app ngrok.app ngrok.dev ngrok.io ngrok-free.app
  ngrok-free.dev ondigitalocean.app onrender.com pages.dev r2.dev railway.app up.railway.app replit.app replit.dev
  run.app a.run.app surge.sh trycloudflare.com vercel.app web.app workers.dev`.split(/\s+/),
);
const S3_DOMAIN = /^(s3[\w.-]*\.)?amazonaws\.com$/;
/** Nobody can register a name under these. */
const PRIVATE_ENDING = /^(localhost|local|test|example|invalid|internal|lan|home|corp)$/;

/** `com` or `co.uk`. */
export const isTopLevel = (domain: string): boolean => /^([^.]+|(ac|co|com|edu|gov|net|org)\.[a-z]{2})$/i.test(domain);

/** How an origin, in lower case, lets other people's hosts in. `*` and `https://*` are meant to. */
export function strangersIn(origin: string): string | undefined {
  const host = origin.replace(/^[^:/*]+:\/\//, "").replace(/:[\d*]*$/, "");
  const star = host.indexOf("*");
  if (star < 0 || isAnySite(origin) || host.includes("/")) return undefined;
  const dot = host.indexOf(".", star);
  if (dot < 0) return "leaves the end of the host open, so anyone can have a host that fits";
  const domain = host.slice(dot + 1);
  // Netlify serves BRANCH--SITE from SITE.
  if (domain === "netlify.app" && /--\w/.test(host.slice(star))) return undefined;
  const isRegistry = isTopLevel(domain) && /^[a-z]/.test(domain) && !PRIVATE_ENDING.test(domain);
  return isRegistry || SHARED_DOMAINS.has(domain) || S3_DOMAIN.test(domain)
    ? `also takes other people's sites: anyone can have such a host under ${domain}`
    : undefined;
}
