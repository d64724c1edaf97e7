import type { Command } from "./arguments.ts";

export const USAGE = `Explain a browser's CORS error, and set, read and undo the CORS rules of S3 buckets.

  set-cors why "CONSOLE MESSAGE" [--fix]   or a URL with --origin, "Copy as cURL", --file X.har
  set-cors BUCKET... --file RULES          a path, or - for stdin; JSON, YAML or XML
  set-cors BUCKET... --origin URL... [--method M...] [--header H...] [--expose H...] [--max-age S]
  set-cors BUCKET... --origin URL... --preset read|upload
  set-cors BUCKET... --remove-origin URL...
  set-cors get BUCKET [--format F]
  set-cors delete BUCKET...
  set-cors undo BUCKET [--list | --to N]
  set-cors lint (FILE | s3://BUCKET)
  set-cors convert FILE [--format F]       json (default), cli, xml, cloudformation, pulumi
  set-cors test (BUCKET | --file RULES) --origin URL [--method M] [--header H...]

  --merge      add to the current rules instead of replacing them
  --dry-run    show the change and write nothing
  --yes        do not ask before taking access away
  --force      go on even if the current rules cannot be read or saved
  --endpoint URL, --region R, --profile P, --json

For a command's flags and examples: set-cors COMMAND --help, or set-cors set --help.
Exit codes: 0 done or allowed, 1 failed or refused, 2 bad usage or input.`;

const STORE = `  --endpoint URL       a store other than AWS
  --region R           the bucket's region
  --profile P          a profile from ~/.aws
  --json               print the result as JSON`;

const CHANGE = `  --dry-run            show the change and write nothing
  --yes                do not ask first
  --force              go on even if the current rules cannot be read or saved
${STORE}`;

const REQUEST = `  --origin URL         the page's origin, such as https://example.com
  --method M           the request's method
  --header H...        the headers that the script sets
  --expose H...        the response headers that the script reads
  --credentials        the request is sent with cookies`;

const FORMAT = "  --format F           json (default), cli, xml, cloudformation or pulumi";

export const HELP: Record<Command, string> = {
  why: `set-cors why [INPUT] [flags]

Says why a browser's request fails, and what to do. It needs no keys, and sends only OPTIONS, HEAD and GET.
INPUT is a URL, a console message, "Copy as cURL" or "Copy as fetch". Without it, stdin is read.

  --file PATH          read the input from a file, such as a HAR
${REQUEST}
  --fix                with keys, change the bucket's rules and check again
  --bucket NAME        the bucket, if the URL does not name it
  --dry-run            with --fix, show the change and write nothing
  --yes                with --fix, do not ask first
${STORE}

Examples:
  set-cors why "Access to fetch at 'https://...' from origin 'https://...' has been blocked by CORS policy..."
  set-cors why https://my-bucket.s3.amazonaws.com/a.png --origin https://example.com
  set-cors why --file example.har --fix
  pbpaste | set-cors why`,

  set: `set-cors BUCKET... (--file RULES | --origin URL... | --remove-origin URL...) [flags]

Changes the rules of buckets, after showing the difference and saving a backup.

  --file RULES         whole rules as JSON, YAML or XML, or - for stdin
  --origin URL...      one rule for these origins, refined by the next five flags
  --preset P           read or upload
  --method M...        the default is GET and HEAD
  --header H...        request headers to allow; write * as '*'
  --expose H...        response headers that scripts may read
  --max-age S          how long a browser may keep a preflight, as 3600 or 1h
  --merge              add to the current rules instead of replacing them
  --remove-origin URL...  take these origins out of every rule
${CHANGE}

Examples:
  set-cors my-bucket --origin https://example.com --preset upload --merge
  set-cors my-bucket other-bucket --file rules.json --dry-run
  set-cors my-bucket --remove-origin http://localhost:3000`,

  get: `set-cors get BUCKET [flags]

Prints a bucket's rules.

${FORMAT}
${STORE}

Examples:
  set-cors get my-bucket > rules.json
  set-cors get my-bucket --format cloudformation`,

  delete: `set-cors delete BUCKET... [flags]

Removes all rules, after saving a backup. The objects stay.

${CHANGE}

Examples:
  set-cors delete my-bucket --dry-run`,

  undo: `set-cors undo BUCKET [flags]

Restores the rules that a bucket had before a change made on this computer.

  --list               list the backups, newest first, and change nothing
  --to N               restore backup N instead of the latest
${CHANGE}

Examples:
  set-cors undo my-bucket
  set-cors undo my-bucket --list
  set-cors undo my-bucket --to 3`,

  lint: `set-cors lint (FILE | s3://BUCKET) [flags]

Reports rules that S3 would refuse, that are unsafe, or that cannot work. FILE may be - for stdin.

${STORE}

Examples:
  set-cors lint rules.json
  set-cors lint s3://my-bucket`,

  convert: `set-cors convert FILE [flags]

Prints rules in another tool's form. FILE may be - for stdin.

${FORMAT}

Examples:
  set-cors convert cors.xml > rules.json`,

  test: `set-cors test (BUCKET | --file RULES) --origin URL [flags]

Says whether a bucket, or a file of rules, allows a request. To start from a browser's error, use set-cors why.

  --file RULES         test a file, offline
${REQUEST}
${STORE}

Examples:
  set-cors test my-bucket --origin https://example.com --method PUT --header content-type --expose etag
  set-cors test --file rules.json --origin https://example.com --credentials`,
};
