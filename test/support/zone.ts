// What a user's zone holds, and what they do to it in the dashboard.
import { CACHE_PHASE, RESPONSE_PHASE } from "../../infra/site/cache-rules.ts";
import { StandInCloudflare } from "../../scripts/rehearsal/stand-ins/cloudflare-api.ts";

export const NO_PURGE = { purge: "false", purgeToken: undefined };
export const ON_GOOGLE = { "gcp:project": "my-project-id" };
export const LONG_AGO = "2020-01-01T00:00:00Z";

export const theirRule = (description, action_parameters = { cache: false }) => ({
  description,
  action: "set_cache_settings",
  expression: `starts_with(http.request.uri.path, "/${description}")`,
  action_parameters,
});

const excluding = (exclude) => ({ cache: true, cache_key: { custom_key: { query_string: { exclude } } } });

/** Forms that the API gives and the provider cannot write back. */
export const ODD_RULES = [
  theirRule("Star", excluding("*")),
  theirRule("List", excluding(["utm_source"])),
  theirRule("Dictionary", { cache: true, shared_dictionary: { match_pattern: "/js/*" } }),
];

export const addRules = (zone, rules) => zone.addRuleset({ name: "Theirs", kind: "zone", phase: CACHE_PHASE, rules });

export function addResponseRules(zone, count) {
  const rules = Array.from({ length: count }, (_, number) => theirRule(`Strip${number}`, { strip_etags: true }));
  return zone.addRuleset({ name: "Theirs", kind: "zone", phase: RESPONSE_PHASE, rules });
}

export const addRecord = (zone, fields) =>
  zone.putRecord({
    name: "example.com",
    type: "CNAME",
    content: "my-site.netlify.app",
    modified_on: LONG_AGO,
    ...fields,
  });

export const recordOf = (zone, host) => zone.records.find(({ name, type }) => name === host && type === "CNAME");
export const rulesetOf = (zone, wanted = CACHE_PHASE) => zone.rulesets.find(({ phase }) => phase === wanted);
export const rulesOf = (zone) => rulesetOf(zone)?.rules ?? [];
export const responseRulesOf = (zone) => rulesetOf(zone, RESPONSE_PHASE)?.rules ?? [];
export const isOurs = ({ ref }) => ref.startsWith("shoestring_");

/** The rules in order, as "cache", "bypass", or the description of one of the user's. */
export const ruleNames = (zone) =>
  rulesOf(zone).map((rule) => (isOurs(rule) ? rule.ref.split("_")[1] : rule.description));

export function zoneWith(prepare) {
  const zone = new StandInCloudflare();
  prepare(zone);
  return zone;
}

/** Answers 502 to the matching requests, until `zone.interfere` is set again. With `carriedOut` they work all the same. */
export function failCalls(zone, matches, { carriedOut = true } = {}) {
  zone.interfere = (request, perform) => {
    if (!matches(request)) return perform();
    if (carriedOut) perform();
    return { status: 502, body: "<html>Bad gateway</html>" };
  };
}

export const stopFailing = (zone) => failCalls(zone, () => false);
