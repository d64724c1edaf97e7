// What the bridge is told of each provider: a token's name in Terraform, and what the official plugin adds to it.
// `autoName` is a field that gets a generated name and its longest length. A `name` field gets one anyway.

// The defaults: an archive becomes a zip file.
const ZIP_FILE = { Asset: {} };

const TABLES = {
  aws: {
    keepsPartialState: true,
    config: { default_tags: { MaxItemsOne: true }, ignore_tags: { MaxItemsOne: true } },
    resources: {
      "s3/bucket:Bucket": ["aws_s3_bucket", { autoName: ["bucket", 63] }],
      "s3/bucketPublicAccessBlock:BucketPublicAccessBlock": ["aws_s3_bucket_public_access_block"],
      "s3/bucketCorsConfiguration:BucketCorsConfiguration": ["aws_s3_bucket_cors_configuration"],
      "s3/bucketVersioning:BucketVersioning": ["aws_s3_bucket_versioning"],
      "ec2/vpc:Vpc": ["aws_vpc"],
      "ec2/internetGateway:InternetGateway": ["aws_internet_gateway"],
      "ec2/subnet:Subnet": ["aws_subnet"],
      "ec2/routeTable:RouteTable": ["aws_route_table"],
      "ec2/routeTableAssociation:RouteTableAssociation": ["aws_route_table_association"],
      // Left alone, the bridge looks for `ingresses` and drops the rules.
      "ec2/securityGroup:SecurityGroup": [
        "aws_security_group",
        { Fields: { ingress: { Name: "ingress" }, egress: { Name: "egress" } } },
      ],
      "ec2/keyPair:KeyPair": ["aws_key_pair", { autoName: ["key_name", 255] }],
      "ec2/instance:Instance": ["aws_instance"],
      "ec2/eip:Eip": ["aws_eip"],
      "ec2/eipAssociation:EipAssociation": ["aws_eip_association"],
      "iam/role:Role": ["aws_iam_role", { autoName: ["name", 64] }],
      "iam/rolePolicy:RolePolicy": ["aws_iam_role_policy"],
      "iam/instanceProfile:InstanceProfile": ["aws_iam_instance_profile"],
      "iam/user:User": ["aws_iam_user", { autoName: ["name", 64] }],
      "iam/userPolicy:UserPolicy": ["aws_iam_user_policy"],
      "iam/accessKey:AccessKey": ["aws_iam_access_key"],
      "sesv2/configurationSet:ConfigurationSet": ["aws_sesv2_configuration_set"],
      "sesv2/configurationSetEventDestination:ConfigurationSetEventDestination": [
        "aws_sesv2_configuration_set_event_destination",
      ],
      "sesv2/emailIdentity:EmailIdentity": ["aws_sesv2_email_identity"],
      "sesv2/emailIdentityMailFromAttributes:EmailIdentityMailFromAttributes": [
        "aws_sesv2_email_identity_mail_from_attributes",
      ],
      "sns/topic:Topic": ["aws_sns_topic", { autoName: ["name", 80] }],
      "sns/topicPolicy:TopicPolicy": ["aws_sns_topic_policy"],
      "sns/topicSubscription:TopicSubscription": [
        "aws_sns_topic_subscription",
        { Fields: { topic_arn: { Name: "topic" } } },
      ],
      "cloudwatch/metricAlarm:MetricAlarm": [
        "aws_cloudwatch_metric_alarm",
        { autoName: ["alarm_name", 255], Fields: { alarm_name: { Name: "name" } } },
      ],
      "ssm/parameter:Parameter": ["aws_ssm_parameter"],
    },
    functions: {
      "index/getRegion:getRegion": "aws_region",
      "index/getCallerIdentity:getCallerIdentity": "aws_caller_identity",
      "index/getAvailabilityZones:getAvailabilityZones": "aws_availability_zones",
      "s3/getObjects:getObjects": "aws_s3_objects",
      "iam/getSessionContext:getSessionContext": "aws_iam_session_context",
      "iam/getPrincipalPolicySimulation:getPrincipalPolicySimulation": "aws_iam_principal_policy_simulation",
      "resourcegroupstaggingapi/getResources:getResources": "aws_resourcegroupstaggingapi_resources",
      "ec2/getVpcs:getVpcs": "aws_vpcs",
      "ec2/getAmi:getAmi": "aws_ami",
      "ec2/getInstances:getInstances": "aws_instances",
      "ec2/getInstanceType:getInstanceType": "aws_ec2_instance_type",
      "ec2/getInstanceTypeOfferings:getInstanceTypeOfferings": "aws_ec2_instance_type_offerings",
    },
  },
  gcp: {
    keepsPartialState: true,
    resources: {
      "projects/service:Service": ["google_project_service"],
      "projects/iAMMember:IAMMember": ["google_project_iam_member", { DeleteBeforeReplace: true }],
      "serviceaccount/account:Account": ["google_service_account", { autoName: ["account_id", 30] }],
      "artifactregistry/repository:Repository": ["google_artifact_registry_repository"],
      "artifactregistry/repositoryIamMember:RepositoryIamMember": ["google_artifact_registry_repository_iam_member"],
      "storage/bucket:Bucket": ["google_storage_bucket", { autoName: ["name", 222] }],
      "storage/bucketIAMMember:BucketIAMMember": ["google_storage_bucket_iam_member"],
      "storage/bucketObject:BucketObject": ["google_storage_bucket_object", { Fields: { source: ZIP_FILE } }],
      "cloudbuild/trigger:Trigger": ["google_cloudbuild_trigger"],
      "secretmanager/secret:Secret": [
        "google_secret_manager_secret",
        { autoName: ["secret_id", 255], DeleteBeforeReplace: true },
      ],
      "secretmanager/secretVersion:SecretVersion": ["google_secret_manager_secret_version"],
      "secretmanager/secretIamMember:SecretIamMember": ["google_secret_manager_secret_iam_member"],
      "cloudfunctionsv2/function:Function": ["google_cloudfunctions2_function"],
      "cloudrunv2/serviceIamMember:ServiceIamMember": ["google_cloud_run_v2_service_iam_member"],
      "kms/keyRing:KeyRing": ["google_kms_key_ring"],
      "kms/cryptoKey:CryptoKey": ["google_kms_crypto_key"],
      "kms/cryptoKeyIAMMember:CryptoKeyIAMMember": ["google_kms_crypto_key_iam_member"],
      "kms/secretCiphertext:SecretCiphertext": ["google_kms_secret_ciphertext"],
    },
    functions: {
      "organizations/getClientConfig:getClientConfig": "google_client_config",
      "storage/getBuckets:getBuckets": "google_storage_buckets",
    },
  },
  tls: {
    resources: {
      "index/privateKey:PrivateKey": ["tls_private_key"],
      "index/certRequest:CertRequest": ["tls_cert_request", { Fields: { subject: { MaxItemsOne: true } } }],
    },
  },
  time: { resources: { "index/sleep:Sleep": ["time_sleep"] } },
};

/** In the form that bridge/main.go reads. */
export function bridgeTable(provider) {
  const { resources, functions = {}, config, keepsPartialState } = TABLES[provider];
  const Info = { Name: provider, Config: config, Resources: {}, DataSources: {} };
  const AutoNames = {};
  for (const [token, [name, { autoName, ...additions } = {}]] of Object.entries(resources)) {
    Info.Resources[name] = { Tok: `${provider}:${token}`, Fields: {}, ...additions };
    if (autoName) AutoNames[name] = { Field: autoName[0], MaxLength: autoName[1] };
  }
  for (const [token, name] of Object.entries(functions)) Info.DataSources[name] = { Tok: `${provider}:${token}` };
  return { Info, AutoNames, KeepsPartialState: keepsPartialState };
}
