/** An apex and its www go together, as they do on Netlify. Any other subdomain stands alone. */
export function hostsOf(domain: string, zoneName: string): string[] {
  const pair = [zoneName, `www.${zoneName}`];
  return pair.includes(domain) ? pair : [domain];
}
