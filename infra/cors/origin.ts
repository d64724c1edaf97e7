import { domainToASCII } from "node:url";
import { isTopLevel } from "./shared-hosts.ts";

export interface OriginFaults {
  /** Why a browser's Origin header can never fit it, or why it fits too much. */
  faults: string[];
  corrected: string;
}

const DEFAULT_PORTS = new Map([
  ["https", ":443"],
  ["http", ":80"],
]);

/** Browsers send a scheme, a lower-case host and a port that is not the default, and nothing else. */
export function originFaults(origin: string): OriginFaults {
  if (origin === "*" || origin === "null") return { faults: [], corrected: origin };
  if (/^https?(:\/*)?$/i.test(origin))
    return { faults: ["has no host"], corrected: `${origin.replace(/:.*/, "").toLowerCase()}://*` };
  const mended = origin
    .replace(/^(https?)(:\/?|\/\/?|:\/{3,}|;\/\/|:\\+)(?=[a-z*])/i, "$1://")
    .replace(/^(?:ht|htt{2}|tt)p(s?):\/\//, "http$1://");
  if (mended !== origin) return { faults: ["has a mistyped scheme"], corrected: originFaults(mended).corrected };
  const [, scheme, host = "", port = "", path = ""] =
    /^(?:([^:/]+):\/\/)?(\[.*?\]|[^:/?#]*)(:[^/?#]*)?(.*)$/s.exec(origin.trim()) ?? [];
  const isLocal = /^(localhost|127\.0\.0\.1|\[::1\])$/i.test(host);
  // A leading * also stands for the scheme.
  const starLeads = scheme === undefined && host.startsWith("*");
  const newScheme = scheme?.toLowerCase() ?? (isLocal || port === ":80" ? "http" : "https");
  const isDefaultPort = DEFAULT_PORTS.get(newScheme) === port;
  const isForeign = /[^ -~]/.test(host) && domainToASCII(host) !== "";
  // In *staging.example.com, whatever the * takes still belongs to the owner of example.com.
  const takesLookalikes = /^\*[a-z0-9]/i.test(host) && isTopLevel(host.slice(host.indexOf(".") + 1));
  const takesLongerNames = /[a-z0-9]\*$/i.test(host) && port === "";
  const checks: [boolean, string][] = [
    [origin !== origin.trim(), "has white space around it"],
    [scheme === undefined && !starLeads, "has no scheme"],
    [/[A-Z]/.test(`${scheme ?? ""}${host}`), "has capitals"],
    [isForeign, "is not in the ASCII form that browsers send"],
    [isDefaultPort, `names the default port ${port}`],
    [path === "/", "ends in a slash"],
    [path !== "" && path !== "/", "has a path"],
    [takesLookalikes, `also takes look-alikes such as evil${host.slice(1)}`],
    [takesLongerNames, `also takes ${host.slice(0, -1)}.evil.example`],
  ];
  let newHost = isForeign ? domainToASCII(host) : host.toLowerCase();
  if (takesLookalikes) newHost = `*.${newHost.slice(1)}`;
  if (takesLongerNames) newHost = `${newHost.slice(0, -1)}:*`;
  const corrected = `${starLeads ? "" : `${newScheme}://`}${newHost}${isDefaultPort ? "" : port}`;
  return { faults: checks.filter(([found]) => found).map(([, fault]) => fault), corrected };
}
