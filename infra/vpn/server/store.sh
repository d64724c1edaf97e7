#!/bin/bash
# Prints the stack's parameters as one JSON list. Usage: store.sh DECRYPT, which is true or false.
# With curl, because the AWS CLI takes a second of CPU to start, and a nano earns six in a minute.
cd "$(dirname "$0")" || exit
. ./common.sh

# The two variables are the AWS SDKs' own, and unset on EC2.
metadata=${AWS_EC2_METADATA_SERVICE_ENDPOINT:-http://169.254.169.254}/latest
store=${AWS_ENDPOINT_URL:-https://ssm.$REGION.$AWS_DOMAIN}

# Reading the whole CA bundle would double the cost of each page. With one root in its place, curl looks up the rest.
roots=(/etc/ssl/certs/*.0)
ask() {
  curl -sS --max-time 20 --retry 2 --retry-all-errors --cacert "${roots[0]}" --capath /etc/ssl/certs "$@"
}

token=$(ask -fX PUT -H 'X-aws-ec2-metadata-token-ttl-seconds: 300' "$metadata/api/token")
about_role() {
  ask -fH @- "$metadata/meta-data/iam/security-credentials/$1" <<<"X-aws-ec2-metadata-token: $token"
}
role=$(about_role "")
# As curl's config, which keeps them off its command line.
credentials=$(about_role "$role" | jq -r '
  "user = \("\(.AccessKeyId):\(.SecretAccessKey)" | tojson)", "header = \("X-Amz-Security-Token: \(.Token)" | tojson)"')

page=$RUN/page.$$
trap 'rm -f "$page"' EXIT
pages=
next=
until [ "$next" = end ]; do
  : >"$page"
  ask --fail-with-body -K - --aws-sigv4 "aws:amz:$REGION:ssm" -o "$page" "$store/" \
    -H 'Content-Type: application/x-amz-json-1.1' -H 'X-Amz-Target: AmazonSSM.GetParametersByPath' \
    -d "{\"Path\":\"$PARAMETER_PATH\",\"Recursive\":true,\"WithDecryption\":$1$next}" <<<"$credentials" || {
    # The kind of error alone: its message can quote the request.
    grep -om1 '"__type": *"[^"]*"' "$page" | cut -d'"' -f4 >&2
    exit 1
  }
  pages+=$(<"$page")
  next=$(jq -r 'if .NextToken then ",\"NextToken\":\(.NextToken | tojson)" else "end" end' "$page")
done
jq -cs '[.[].Parameters[]]' <<<"$pages"
