// A model of Cloudflare's rules language. It knows only what a site's rules use, and throws at anything else.
const TOKEN = /\s*("(?:[^"\\]|\\["\\])*"|\[\*\]|[\w.]+|[(){}[\],])/gy;

const listsOf = (headers = {}) =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), [value].flat()]));

/** Only a response rule is given `response`. */
function fieldsOf({ host, path, headers = {} }, response) {
  return {
    "http.host": host,
    "http.cookie": headers.cookie ?? "",
    "http.request.uri.path": path,
    "http.request.headers": listsOf(headers),
    ...(response && {
      "http.response.headers": listsOf(response.headers),
      "http.response.headers.names": Object.keys(response.headers),
    }),
  };
}

/** What `[*]` gives. A function or a comparison applies to each of its values. */
class Each {
  constructor(values) {
    this.values = values;
  }
}

const across = (value, work) => (value instanceof Each ? value.values.map(work) : work(value));

const FUNCTIONS = {
  any: (truths) => truths.includes(true),
  lower: (value) => across(value, (text) => text.toLowerCase()),
  starts_with: (text, start) => text.startsWith(start),
};

const COMPARISONS = {
  eq: (left, right) => left === right,
  ne: (left, right) => left !== right,
  contains: (left, right) => left.includes(right),
  in: (left, right) => right.includes(left),
};

export function matches(expression, request, response) {
  const fields = fieldsOf(request, response);
  const found = [...expression.matchAll(TOKEN)];
  const tokens = found.map(([, token]) => token);
  const fail = () => {
    throw new Error(`The model cannot read ${tokens[0]} in: ${expression}`);
  };
  const take = (token) => tokens[0] === token && Boolean(tokens.shift());
  const closedBy = (token, inside) => (take(token) ? inside : fail());
  const text = () => (tokens[0]?.startsWith('"') ? tokens.shift().slice(1, -1).replace(/\\(.)/g, "$1") : fail());

  function listUntil(end, item) {
    const items = [];
    for (; !take(end); take(",")) items.push(item());
    return items;
  }
  function value() {
    if (tokens[0]?.startsWith('"')) return text();
    if (take("{")) return listUntil("}", text);
    if (!(tokens[0] in fields || tokens[0] in FUNCTIONS)) fail();
    const name = tokens.shift();
    let result = take("(") ? FUNCTIONS[name](...listUntil(")", comparison)) : fields[name];
    if (take("[")) result = closedBy("]", result[text()] ?? []);
    return take("[*]") ? new Each(result) : result;
  }
  function comparison() {
    const left = value();
    if (!(tokens[0] in COMPARISONS)) return left;
    const [compare, right] = [COMPARISONS[tokens.shift()], value()];
    return across(left, (one) => compare(one, right));
  }
  function term() {
    if (take("not")) return !term();
    const result = take("(") ? closedBy(")", disjunction()) : comparison();
    return typeof result === "boolean" ? result : fail();
  }
  function joined(word, part) {
    const parts = [part()];
    while (take(word)) parts.push(part());
    return parts;
  }
  const disjunction = () => joined("or", () => joined("and", term).every(Boolean)).some(Boolean);

  const result = disjunction();
  return tokens.length === 0 && found.map(([whole]) => whole).join("") === expression ? result : fail();
}
