// The certificate that a Netlify site has now.
import { unlessGone } from "../../support/api-error.ts";
import { netlify } from "./api.ts";

export interface Installed {
  custom?: boolean;
  domains?: string[] | null;
  expires_at?: string | null;
}

const FIVE_YEARS_MS = 5 * 365 * 86_400_000;

export async function installedOn(siteId: string): Promise<Installed | undefined> {
  return (await unlessGone(netlify<Installed | null>("GET", `/sites/${siteId}/ssl`))) ?? undefined;
}

/** No certificate that browsers trust lasts this long, and an Origin CA one does. */
const isOriginOnly = ({ custom, expires_at }: Installed): boolean =>
  custom === true && Date.parse(expires_at ?? "") > Date.now() + FIVE_YEARS_MS;

/** Whether it is one such as the stack installs, for just these hosts. Netlify keeps it after destroy. */
export function isLeftOver(installed: Installed, hosts: string[]): boolean {
  // Cloudflare puts a title, not a host, in the subject.
  const names = (installed.domains ?? []).filter((name) => name.includes("."));
  return isOriginOnly(installed) && names.toSorted().join() === hosts.toSorted().join();
}

/** Whether a browser that reached Netlify directly might accept it for one of the hosts. */
export function mayServeBrowsers(installed: Installed | undefined, hosts: string[]): boolean {
  if (!installed || isOriginOnly(installed)) return false;
  const names = hosts.flatMap((host) => [host, host.replace(/^[^.]+/, "*")]);
  return !installed.domains?.length || installed.domains.some((name) => names.includes(name));
}
