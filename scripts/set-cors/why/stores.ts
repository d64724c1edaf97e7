// Which store and bucket a URL belongs to. --fix signs requests for these domains, so each pattern is exact.

export interface Place {
  store: string;
  bucket?: string;
  /** Absent for AWS, and for an address that does not show it. */
  endpoint?: string;
  region?: string;
  isBucketRoot: boolean;
  /** The address of the service itself, as for listing buckets. */
  isServiceRoot: boolean;
}

export const AWS = "Amazon S3";
export const GOOGLE = "Google Cloud Storage";

const REGION = "(?<region>[a-z0-9-]+)";

/** Each pattern is the host name of the S3 API. A bucket's name stands before it, or first in the path. */
const STORES: [name: string, host: string][] = [
  [
    AWS,
    "s3(?:-fips|-accelerate|-website)?(?:[.]dualstack)?(?:[.-](?<region>[a-z]{2}(?:-[a-z]+)+-[0-9]+))?[.]amazonaws[.]com(?:[.]cn)?",
  ],
  ["Cloudflare R2", "[0-9a-f]{32}(?:[.]eu|[.]fedramp)?[.]r2[.]cloudflarestorage[.]com"],
  ["Backblaze B2", `s3[.]${REGION}[.]backblazeb2[.]com`],
  ["DigitalOcean Spaces", "(?<region>[a-z]{3}[0-9])(?:[.]cdn)?[.]digitaloceanspaces[.]com"],
  ["Wasabi", `s3(?:[.]${REGION})?[.]wasabisys[.]com`],
  ["Tigris", "fly[.]storage[.]tigris[.]dev|t3[.]storage[.]dev"],
  ["Akamai Object Storage", "(?<region>[a-z]{2}-[a-z]+-[0-9]+)[.]linodeobjects[.]com"],
  ["Hetzner Object Storage", "(?<region>[a-z]{3}[0-9])[.]your-objectstorage[.]com"],
  ["Scaleway", `s3[.]${REGION}[.]scw[.]cloud`],
  ["Tencent COS", `cos[.]${REGION}[.]myqcloud[.]com`],
  ["Alibaba OSS", `oss-${REGION}[.]aliyuncs[.]com`],
  ["Huawei OBS", `obs[.]${REGION}[.]myhuaweicloud[.]com`],
  [GOOGLE, "storage[.]googleapis[.]com"],
];

function placeIn(
  path: string,
  hostBucket: string | undefined,
): Pick<Place, "bucket" | "isBucketRoot" | "isServiceRoot"> {
  const [bucket = "", ...key] = [...(hostBucket ? [hostBucket] : []), ...path.split("/").slice(1)];
  return {
    bucket: /^\w[\w.:-]{0,254}$/.test(bucket) ? bucket : undefined,
    isBucketRoot: bucket !== "" && key.join("") === "",
    isServiceRoot: bucket === "",
  };
}

const HOSTS = STORES.map(([store, api]) => ({ store, pattern: new RegExp(`^(?:(?<bucket>.+)[.])?(?<api>${api})$`) }));

export function knownPlace({ hostname, pathname, port }: URL): Place | undefined {
  if (port !== "") return undefined;
  for (const { store, pattern } of HOSTS) {
    const { bucket, api, region } = pattern.exec(hostname)?.groups ?? {};
    if (api === undefined) continue;
    const endpoint = store === AWS ? undefined : `https://${api.replace(".cdn.", ".")}`;
    return { store, endpoint, region, ...placeIn(pathname, bucket) };
  }
  return undefined;
}

/** Where `url` is, if it lies under an endpoint that the user named. */
export function placeUnder(url: URL, endpoint: string): Place | undefined {
  const { host, pathname } = new URL(endpoint);
  const base = pathname.replace(/\/$/, "");
  if (!`.${url.host}`.endsWith(`.${host}`) || !url.pathname.startsWith(`${base}/`)) return undefined;
  return { store: host, endpoint, ...placeIn(url.pathname.slice(base.length), url.host.slice(0, -host.length - 1)) };
}
