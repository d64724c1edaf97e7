/** A header that only responses carry, so that allowing it in requests does nothing. */
export function isResponseHeader(name: string): boolean {
  return /^(access-control-(allow|expose|max)-.*|etag|last-modified|location|accept-ranges|server|set-cookie|vary|x-amz-(request-id|id-2|version-id))$/i.test(
    name,
  );
}

/** A header that only requests carry, so that exposing it does nothing. */
export function isRequestHeader(name: string): boolean {
  return /^(authorization|range|if-[a-z-]+|x-requested-with|x-amz-(acl|date|content-sha256|security-token))$/i.test(
    name,
  );
}

export function isHeaderName(name: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(name);
}
