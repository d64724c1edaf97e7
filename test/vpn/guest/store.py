"""Stand-ins for Parameter Store and for the metadata service that hands out the role's credentials."""
import json
import re
from pathlib import Path

HARNESS = Path("/harness")
REGION = "us-east-1"
ROLE = "/latest/meta-data/iam/security-credentials/"
METADATA_TOKEN = "stand-in-metadata-token=="
CREDENTIALS = {"AccessKeyId": "STANDIN", "SecretAccessKey": "stand-in/secret+key", "Token": "stand-in/session+token=="}


def metadata(request):
    if request.command == "PUT" and request.path == "/latest/api/token":
        return (200, METADATA_TOKEN) if request.headers["X-aws-ec2-metadata-token-ttl-seconds"] else (400, "")
    if request.headers["X-aws-ec2-metadata-token"] != METADATA_TOKEN:
        return 401, ""
    # A file such as wrong-Token spoils that field.
    handed_out = {name: value + "x" * (HARNESS / f"wrong-{name}").exists() for name, value in CREDENTIALS.items()}
    found = {ROLE: "vpn-role", ROLE + "vpn-role": json.dumps(handed_out, indent=2)}.get(request.path)
    return (200, found) if found else (404, "")


def refusal(request, body):
    # Imported late, so that it costs nothing while the server installs.
    import awscli
    from botocore.auth import SigV4Auth
    from botocore.awsrequest import AWSRequest
    from botocore.credentials import Credentials

    claim = re.search(r"Credential=(\w+)/(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)", request.headers["Authorization"] or "")
    if not claim or claim[1] != CREDENTIALS["AccessKeyId"] or request.headers["X-Amz-Security-Token"] != CREDENTIALS["Token"]:
        return "UnrecognizedClientException"
    headers = {name: request.headers[name] for name in claim[3].split(";")}
    signed = AWSRequest("POST", f"http://{request.headers['Host']}{request.path}", headers, body)
    signed.context["timestamp"] = request.headers["X-Amz-Date"]
    signer = SigV4Auth(Credentials(*CREDENTIALS.values()), "ssm", REGION)
    signature = signer.signature(signer.string_to_sign(signed, signer.canonical_request(signed)), signed)
    if (claim[2], claim[4]) != (signer.credential_scope(signed), signature):
        return "InvalidSignatureException"
    if request.headers["X-Amz-Target"] != "AmazonSSM.GetParametersByPath" or (HARNESS / "denied").exists():
        return "AccessDeniedException"


def pages_of(found):
    # The real pages hold up to ten, and may be empty.
    size, first = (10, []) if (HARNESS / "full-pages").exists() else (3, [[]])
    return first + [found[start : start + size] for start in range(0, len(found) or 1, size)]


def parameters(request, body):
    if kind := refusal(request, body):
        return 400, json.dumps({"__type": kind, "message": f"The request had {request.headers}"})
    asked = json.loads(body)
    with open(HARNESS / "calls", "a") as calls:
        print("decrypt" if asked.get("WithDecryption") else "list", file=calls)
    stored = json.loads((HARNESS / "parameters.json").read_text())
    pages = pages_of([one for one in stored if asked.get("Recursive") and one["Name"].startswith(asked["Path"] + "/")])
    number = int(asked.get("NextToken", "0").removeprefix("a+/="))
    page = {"Parameters": [one if asked.get("WithDecryption") else {**one, "Value": "AQIC" * 100} for one in pages[number]]}
    if number + 1 < len(pages):
        page["NextToken"] = f"a+/={number + 1}"
    return 200, json.dumps(page)
