// Tells a value from text that only stands for one. S3 would store either, and the second never matches.

/** What a template engine fills in: ${URL}, $(URL), #{url}, {{ url }}, {% if %} and <%= url %>. */
const INTERPOLATION = /[$#%]\{|\$\(|\{\{|\}\}|\{%|<%/;
/** What a shell, a build or a reader fills in: $URL, %URL%, <YOUR-DOMAIN>, {domain}, @URL@ and __URL__. */
const PLACEHOLDER = /\$[a-z_]\w*|%[a-z_]\w{2,}%|(?<!\w)<[a-z][\w .:/-]+>|\{[\w.-]+\}|@\w+@|\b__[a-z]\w*__/i;
/** A spread, a call, a look-up, a concatenation or a template literal. */
const EXPRESSION = /^(\.\.\.|\*\*)[a-z_[(]|^[\w.]+(\(|\[)|["'] ?\+|\+ ?["']|^`/i;
/** A part of a host that the reader is to replace: https://YOUR_APP.example.com or https://[domain]. */
const STAND_IN_HOST = /(^|[/.])([A-Z][A-Z\d]*_[A-Z]|YOUR-|\[[A-Za-z][\w -]*\])/;

const DOTTED_NAME = /^[a-z_][\w.]*$/i;
const SETTINGS_OBJECT =
  /^(this|self|props|process|env|os|vars?|locals?|module|settings|config|cfg|args|params|urls|origins|domains)\./;
const COMMON_ENDING =
  /\.([a-z]{2}|com|org|net|edu|gov|info|biz|dev|app|xyz|cloud|tech|online|shop|store|test|example|local|localhost|internal)$/i;

export const hasInterpolation = (text: string): boolean => INTERPOLATION.test(text);

export const hasPlaceholder = (text: string): boolean => hasInterpolation(text) || PLACEHOLDER.test(text);

/** `props.siteUrl` and `config.dev`, but not `config.example.dev`. */
function isSetting(text: string): boolean {
  if (!DOTTED_NAME.test(text) || !SETTINGS_OBJECT.test(text)) return false;
  return text.split(".").length === 2 ? !/\.(com|org|net|io)$/.test(text) : !COMMON_ENDING.test(text);
}

/** Text that can only be a host, even where it has no quotes around it. */
export function isPlainlyHost(text: string): boolean {
  return /^(localhost|\d+(\.\d+){3})$/.test(text) || (COMMON_ENDING.test(text) && !isSetting(text));
}

/** For a field such as a header, where `authToken` and `X_KEY` are ordinary values. */
export function looksLikeCode(text: string): boolean {
  return hasPlaceholder(text) || EXPRESSION.test(text) || isSetting(text);
}

/** Whether an origin is a variable or a placeholder. A real host is not, even with its scheme missing. */
export function looksLikeVariable(text: string): boolean {
  const value = text.trim();
  if (looksLikeCode(value) || STAND_IN_HOST.test(value)) return true;
  if (!DOTTED_NAME.test(value) || isPlainlyHost(value)) return false;
  const lastName = value.slice(value.lastIndexOf(".") + 1);
  return /[a-z][A-Z]|_/.test(lastName) || /^(urls?|uri|origins?|domain|hostname|endpoint)$/i.test(lastName);
}
