/** An apex and its www go together, as they do on Netlify. */
const pairOf = (zoneName: string): string[] => [zoneName, `www.${zoneName}`];

/** The hosts that `domain` stands for. Any subdomain but www stands alone. */
export function hostsOf(domain: string, zoneName: string): string[] {
  return pairOf(zoneName).includes(domain) ? pairOf(zoneName) : [domain];
}
