// What the loopback API answers. The first route that matches "METHOD path" does, and undefined is a 404.
import { createHash, randomUUID } from "node:crypto";
import { standInEncrypt } from "../../../scripts/rehearsal/stand-ins/gcp.ts";

export const ENDPOINTS = {
  ARTIFACT_REGISTRY: "artifactregistry/v1",
  CLOUD_BILLING: "billing/v1",
  CLOUD_BUILD: "cloudbuild/v1",
  CLOUD_RUN_V2: "run/v2",
  CLOUDFUNCTIONS2: "functions/v2",
  COMPUTE: "compute/v1",
  IAM: "iam/v1",
  IAM_BETA: "iam/v1",
  KMS: "kms/v1",
  RESOURCE_MANAGER: "resourcemanager/v1",
  SECRET_MANAGER: "secretmanager/v1",
  SERVICE_USAGE: "serviceusage/v1",
  STORAGE: "storage/v1",
};

const nameOf = (path) => path.slice(path.indexOf("/") + 1);
const subjectOf = (path) => path.replace(/(:\w+|\/iam)$/, "");
const segment = (path, index) => path.split("/")[index];
const under = (prefix, { held }) => [...held].filter(([path]) => path.startsWith(`${prefix}/`)).map(([, item]) => item);

function put(api, path, item) {
  api.held.set(path, { name: nameOf(path), ...item });
  return api.held.get(path);
}

/** These two APIs answer with an operation, which here is always over already. */
function outcome({ path, failure }, response) {
  if (!/^(artifactregistry|functions)\//.test(path)) return response;
  const result = failure ? { error: { code: 3, message: failure.message } } : { response };
  return { name: "operations/done", done: true, ...result };
}

/** `idOf` names the new item, and `added` is what Google adds to it. */
const create =
  (idOf, added = () => ({})) =>
  (request, api) => {
    const id = idOf(request);
    const path = `${request.path}/${id}`;
    if (api.held.has(path)) return { status: 409, error: { code: 409, message: `${id} already exists.` } };
    return outcome(request, put(api, path, { ...request.body, ...added(request, id, nameOf(path)) }));
  };

function patch(request, api) {
  const { path, query, body, failure } = request;
  const item = api.held.get(path);
  if (!item) return undefined;
  const fields = query.updateMask?.split(",").map((field) => field.split(".")[0]) ?? Object.keys(body);
  if (!failure) for (const field of fields) item[field] = body[field];
  if (!failure && item.state === "FAILED") item.state = "ACTIVE";
  return outcome(request, item);
}

function remove(request, { held, policies }) {
  if (!held.has(request.path)) return undefined;
  for (const map of [held, policies])
    for (const path of map.keys()) if (`${path}/`.startsWith(`${request.path}/`)) map.delete(path);
  return outcome(request, {});
}

function enable({ path, body }, api) {
  const ids = body.serviceIds?.map((id) => `${subjectOf(path)}/${id}`) ?? [subjectOf(path)];
  for (const id of ids) put(api, id, { state: "ENABLED" });
  return { name: "operations/done", done: true, response: {} };
}

function upload({ path, query, bytes }, api) {
  // Two parts: the object's description, then its content.
  const text = bytes.toString("latin1");
  const parts = text.split(`\r\n${text.slice(0, text.indexOf("\r\n"))}`);
  const [description, content] = parts.map((part) => part.slice(part.indexOf("\r\n\r\n") + 4));
  const md5Hash = createHash("md5").update(content, "latin1").digest("base64");
  const object = { name: query.name, ...JSON.parse(description), bucket: segment(path, 2), md5Hash, generation: "1" };
  return put(api, `${path}/${encodeURIComponent(object.name)}`, { ...object, storageClass: "STANDARD" });
}

function account({ path, body }, email, name) {
  return { ...body.serviceAccount, name, email, projectId: segment(path, 2), uniqueId: "1" };
}

const ROUTE_TABLE = {
  "(:getIamPolicy$|^GET .*/iam$)": ({ path }, { policies }) => ({ etag: "AA==", ...policies.get(subjectOf(path)) }),
  "(:setIamPolicy|/iam)$": ({ path, body }, { policies }) =>
    policies.set(subjectOf(path), body.policy ?? body).get(subjectOf(path)),
  "^GET resourcemanager/projects/[^/]+$": ({ path }) => ({
    projectId: segment(path, 2),
    projectNumber: "123456789012",
    lifecycleState: "ACTIVE",
  }),
  "^GET serviceusage/.*/services$": ({ path }, api) => ({ services: under(path, api) }),
  "^POST serviceusage/.*:(enable|batchEnable)$": enable,
  "^POST iam/.*/serviceAccounts$": create(
    ({ path, body }) => `${body.accountId}@${segment(path, 2)}.iam.gserviceaccount.com`,
    account,
  ),
  "^POST kms/.*/keyRings$": create(({ query }) => query.keyRingId),
  "^POST kms/.*/cryptoKeys$": create(({ query }) => query.cryptoKeyId),
  "^POST kms/.*:encrypt$": ({ path, body }) => ({
    ciphertext: standInEncrypt(nameOf(subjectOf(path)), String(Buffer.from(body.plaintext, "base64"))),
  }),
  "^POST artifactregistry/.*/repositories$": create(
    ({ query }) => query.repository_id,
    ({ path }, id) => ({ registryUri: `${segment(path, 4)}-docker.pkg.dev/${segment(path, 2)}/${id}` }),
  ),
  "^POST cloudbuild/.*/triggers$": create(
    () => randomUUID(),
    (_request, id) => ({ id }),
  ),
  "^POST storage/b$": create(
    ({ body }) => body.name,
    (_request, id) => ({ id, projectNumber: "123456789012" }),
  ),
  "^GET storage/b$": ({ query }, api) => ({ items: api.list("b").filter(({ name }) => name.startsWith(query.prefix)) }),
  "^POST storage/b/[^/]+/o$": upload,
  "^GET storage/b/[^/]+/o$": ({ path }, api) => ({ items: under(path, api) }),
  "^GET storage/b/[^/]+/anywhereCaches": () => ({}),
  "^POST secretmanager/.*/secrets$": create(({ query }) => query.secretId),
  "^POST secretmanager/.*:addVersion$": ({ path, body }, api) => {
    const versions = `${subjectOf(path)}/versions`;
    return put(api, `${versions}/${under(versions, api).length + 1}`, { ...body, state: "ENABLED" });
  },
  "^(GET|POST) secretmanager/.*:(access|enable)$": ({ path }, { held }) => held.get(subjectOf(path)),
  "^POST secretmanager/.*:destroy$": ({ path }, api) => put(api, subjectOf(path), { state: "DESTROYED" }),
  "^POST functions/.*/functions$": create(
    ({ query }) => query.functionId,
    ({ path, failure }, id, name) => ({
      name,
      state: failure ? "FAILED" : "ACTIVE",
      url: `https://${segment(path, 4)}.function.invalid/${id}`,
    }),
  ),
  "^GET ": ({ path }, { held }) => held.get(path),
  "^PATCH ": patch,
  "^DELETE ": remove,
};

export const ROUTES = Object.entries(ROUTE_TABLE).map(([pattern, handle]) => [new RegExp(pattern), handle]);
