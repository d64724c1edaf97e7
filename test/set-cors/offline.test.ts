import { expect, test } from "vitest";
import { Arguments } from "../../scripts/set-cors/arguments.ts";
import { setCorsAt } from "../support/set-cors.ts";

const offline = (args, input) => setCorsAt("http://127.0.0.1:9")(args, { input });
const SLASH = '[{"AllowedOrigins":["http://localhost:3000/"],"AllowedMethods":["GET"]}]';

test("converts a guide's XML to the console's JSON", async () => {
  const xml =
    '<?xml version="1.0"?><CORSConfiguration><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>GET</AllowedMethod></CORSRule></CORSConfiguration>';
  expect(JSON.parse((await offline("convert -", xml)).stdout)).toEqual([
    { AllowedOrigins: ["*"], AllowedMethods: ["GET"] },
  ]);
});

test("lint passes with warnings and fails with errors", async () => {
  const warned = await offline("lint - --json", SLASH);
  expect([warned.code, JSON.parse(warned.stdout).findings[0].corrected]).toEqual([0, "http://localhost:3000"]);
  const refused = await offline("lint -", "AllowedOrigins: [example.com]");
  expect(refused).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/rule 1: has no AllowedMethods[\s\S]*no scheme/),
  });
});

test.each([
  [SLASH, "http://localhost:3000/", 0, "rule 1 matches"],
  [SLASH, "http://localhost:3000", 1, "change origin"],
  ["[]", "a", 1, "there are no CORS rules"],
  ['{"AllowedOrigins":["","A,b"],"AllowedMethods":"GET","MaxAgeSeconds":-1}', "A,b", 0, "Allowed"],
  [SLASH, "\x1b[2J", 1, "\\u001b[2J"],
])("test --file takes rules and origin as they are: %#", async (rules, origin, code, text) => {
  const result = await offline(["test", "--file", "-", "--origin", origin], rules);
  expect(result).toMatchObject({ code, stdout: expect.stringContaining(text) });
  expect(result.output).not.toContain("\x1b");
});

test.each([
  ["b --orign x", "Did you mean --origin?"],
  ["b --endpoint-url x", "Did you mean --endpoint?"],
  ["delte b", "set-cors delete"],
  ["--origin https://a.com b", "Name a bucket"],
  ["s3://b/key --origin https://a.com", "whole bucket"],
  ["b --origin https://a.com --max-age soon", '"soon"'],
  ["b --origin https://a.com --preset write", "read, upload"],
  ["b --origin https://a.com --method PATCH", '"PATCH"'],
  ["b --origin $SITE_URL", '"$SITE_URL" is a variable'],
  ["b --remove-origin x --origin y", "a change of its own"],
  ["b --file x --origin y", "one or the other"],
  ["b --file missing.json", "no such file"],
  ["lint /dev/zero", "over 1 MB"],
  ["get a b", "one bucket"],
  ["get b --merge", "does not apply"],
  ["get b --endpoint ftp://x", "not a URL"],
])("%s is bad usage", async (args, message) => {
  const { code, stdout, output } = await offline(args);
  expect([code, stdout]).toEqual([2, ""]);
  expect(output).toContain(message);
});

test.each([
  ["--expose etag", 1, 'expose "etag"'],
  ["--expose content-type", 0, "Allowed"],
  ["--credentials", 1, 'the origin "*"'],
])("test --file %s", async (flags, code, text) => {
  const result = await offline(
    `test --file - --origin https://a.com ${flags}`,
    '{"AllowedOrigins":["*"],"AllowedMethods":["GET"]}',
  );
  expect(result).toMatchObject({ code, stdout: expect.stringContaining(text) });
});

test.each(["why", "set", "get", "delete", "undo", "lint", "convert", "test"])(
  "%s has help of its own, with only its own flags",
  async (command) => {
    const { code, stdout } = await offline(`${command} --help`);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/\nExamples:\n {2}set-cors /)]);
    expect((await offline(`help ${command}`)).stdout).toBe(stdout);
    const flags = [...stdout.matchAll(/^ {2}(--[\w-]+)( [A-Z])?/gm)].flatMap(([, flag, value]) =>
      value ? [flag, "x"] : [flag],
    );
    expect(new Arguments([command, ...flags]).command).toBe(command);
  },
);
