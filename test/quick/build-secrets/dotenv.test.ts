// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are variables of a build or a shell
import { expect, test } from "vitest";
import { parseEnvFile } from "../../../scripts/stacks/build-secrets/dotenv.ts";
import { importNotes } from "../../../scripts/stacks/build-secrets/import-notes.ts";
import { FULL_BUILD } from "../../support/build-file.ts";
import { casesIn } from "../../support/cases.ts";
import { runScript, scratchFile } from "../../support/scripts.ts";

test.each([
  ["A=b=c==", "b=c=="],
  ["  export  A = b c  # why", "b c"],
  ['A="b # c" # why', "b # c"],
  ["A=' b\\n$C '", " b\\n$C "],
  ['A="b\\nc\\"d\\\\n\\q\\$E"', 'b\nc"d\\n\\q$E'],
  ['A="-----BEGIN\n\n# b\nB=c\n"', "-----BEGIN\n\n# b\nB=c\n"],
  ["A=`b \"c\" 'd'`", "b \"c\" 'd'"],
  ['A={"b": "c\\n"}', '{"b": "c\\n"}'],
  ["A=pa$$w0rd", "pa$$w0rd"],
])("%j is %j", (line, value) => {
  expect(parseEnvFile(`# top\n\n${line}\nZ=z`)).toEqual({
    values: new Map([
      ["A", value],
      ["Z", "z"],
    ]),
    faults: [],
    notes: [],
  });
});

test.each([
  ["A=b#c", "b#c", "has a #"],
  ['A="${B}/c"', "${B}/c", "nothing is filled in"],
  ["A=b\nA=c", "c", "again on line 2"],
  ["A= # none", undefined, "is empty"],
])("%j is %j, with a note", (text, value, note) => {
  const { values, notes, faults } = parseEnvFile(text);
  expect([values.get("A"), notes, faults]).toEqual([value, [expect.stringContaining(note)], []]);
});

test.each([
  ["hunter2", "Line 3 is not NAME=value"],
  ["B: hunter2", "Line 3 is not NAME=value"],
  ['B="hunter2', "Line 3 opens a quote"],
  ['B="hunter2" more', "Line 3 has more after"],
  ["hunter2/+x==", "Line 3 needs a name"],
  ["B=-----BEGIN KEY-----\nhunter2==", "Line 3 starts a key"],
  ["B=c2VjcmV0c2VjcmV0\nhunter2=", "Line 4 is not NAME=value"],
  ["PATH=hunter2", "Line 3 has a name that steers"],
  [`B=${"hunter2".repeat(10_000)}`, "Line 3 is over"],
])("a bad line stops the command, which shows none of the file: %#", async (line, message) => {
  const { code, output } = await runScript("import-secrets", [scratchFile(".env", `A='a\n'\n${line}\n`), "--dry-run"]);
  expect([code, output]).toEqual([1, expect.stringContaining(message)]);
  expect(output).not.toMatch(/hunter2|secrets\.A/);
});

test("a dry run needs no Pulumi, and takes a file as Windows saves it", async () => {
  const path = scratchFile(".env", Buffer.from("\ufeffA=hunter2\r\nB=hunter2\r\n", "utf16le"));
  expect(
    await runScript("import-secrets", [path, "--dry-run", "--stack=build-secrets.none"], { PATH: "" }),
  ).toMatchObject({
    code: 0,
    output: "would add secrets.A\nwould add secrets.B\n2 secrets. Nothing was changed.\n",
  });
  expect((await runScript("import-secrets", [path, "--stack=vpn"])).code).toBe(2);
});

test("a note says which names replace a reference, and which the build does not use", () => {
  const notes = (steps) => importNotes(["TOKEN", "OTHER"], new Map(steps && [["steps", { value: steps }]]));
  expect(notes(FULL_BUILD)).toEqual([
    expect.stringMatching(/^TOKEN comes from/),
    expect.stringMatching(/^No step has OTHER in/),
  ]);
  expect(notes(undefined)).toEqual([]);
});

const cases = casesIn("env-files.json");

test("files as people have them give their values", () => {
  for (const { text, values } of cases) expect(Object.fromEntries(parseEnvFile(text).values)).toEqual(values);
});
