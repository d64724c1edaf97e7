// Where a bucket is reached: under the endpoint's path, or at a host name of its own ("virtual-hosted").

export type AddressingStyle = "path" | "virtual";

const VIRTUAL_HOSTED_STORES = [
  /(^|\.)s3[.-](.+\.)?amazonaws\.com(\.cn)?$/,
  /^(t3\.storage|fly\.storage\.tigris)\.dev$/,
  /^cos\.[\w-]+\.myqcloud\.com$/,
  /^(s3\.)?oss-[\w-]+\.aliyuncs\.com$/,
  /^obs\.[\w-]+\.myhuaweicloud\.(com|eu)$/,
];

/** Without a style, an unknown endpoint is addressed by path, which needs no wildcard in DNS. */
export function isVirtualHosted(bucket: string, endpoint?: string, style?: AddressingStyle): boolean {
  const { hostname } = new URL(endpoint ?? "https://s3.amazonaws.com");
  const wanted = style ? style === "virtual" : VIRTUAL_HOSTED_STORES.some((store) => store.test(hostname));
  // A wildcard certificate does not cover a name with dots in it.
  const fitsHostName = /^[a-z\d][a-z\d-]{1,61}[a-z\d]$/.test(bucket);
  const isIpAddress = /^(\[.*|[\d.]+)$/.test(hostname);
  return wanted && fitsHostName && !isIpAddress;
}

export function bucketUrl(bucket: string, region: string, endpoint?: string, style?: AddressingStyle): string {
  const root = endpoint ?? `https://s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  return isVirtualHosted(bucket, endpoint, style) ? `${root.replace("://", `://${bucket}.`)}/` : `${root}/${bucket}/`;
}
