import { digest, type Place, type ResourceStandIn, type StandIns, unique } from "./table.ts";

const ACCOUNT_ID = "123456789012";
const AUTOMATIC_ADDRESS = "203.0.113.20";
const OBJECT = "aws:s3/bucketObjectv2:BucketObjectv2";

// A bucket has one of each, so its name is their id.
const bucketSetting: ResourceStandIn = { replaceOn: ["bucket"], outputs: ({ inputs }) => ({ id: inputs.bucket }) };

const ec2 = (prefix: string, replaceOn: ResourceStandIn["replaceOn"]): ResourceStandIn => ({
  replaceOn,
  outputs: ({ serial, place: { region } }) => ({
    id: `${prefix}-${serial.slice(0, 17)}`,
    arn: `arn:aws:ec2:${region}:${ACCOUNT_ID}:${prefix}/${prefix}-${serial.slice(0, 17)}`,
  }),
});

const arnOf = (service: string, { region }: Place, resource: unknown): string =>
  `arn:aws:${service}:${region}:${ACCOUNT_ID}:${resource}`;

export const aws: StandIns = {
  resources: {
    "aws:s3/bucket:Bucket": {
      replaceOn: ["bucket"],
      refuse: unique("BucketAlreadyOwnedByYou", "bucket"),
      outputs: ({ inputs, name }) => ({ id: inputs.bucket ?? name, bucket: inputs.bucket ?? name }),
      deletedAlong(id, all) {
        const inside = all.filter(({ inputs }) => inputs.bucket === id);
        if (inside.some(({ type }) => type === OBJECT)) throw new Error("BucketNotEmpty");
        return inside;
      },
    },
    "aws:s3/bucketPublicAccessBlock:BucketPublicAccessBlock": bucketSetting,
    "aws:s3/bucketCorsConfiguration:BucketCorsConfiguration": bucketSetting,
    "aws:ec2/vpc:Vpc": ec2("vpc", ["cidrBlock"]),
    "aws:ec2/internetGateway:InternetGateway": ec2("igw", []),
    "aws:ec2/subnet:Subnet": {
      ...ec2("subnet", ["vpcId", "cidrBlock", "availabilityZone"]),
      refuse: unique("InvalidSubnet.Conflict", "vpcId", "cidrBlock"),
    },
    "aws:ec2/routeTable:RouteTable": ec2("rtb", ["vpcId"]),
    "aws:ec2/routeTableAssociation:RouteTableAssociation": ec2("rtbassoc", ["subnetId"]),
    "aws:ec2/securityGroup:SecurityGroup": ec2("sg", ["vpcId", "description"]),
    "aws:ec2/keyPair:KeyPair": { replaceOn: "any", outputs: ({ name }) => ({ keyName: name }) },
    "aws:ec2/instance:Instance": {
      replaceOn: ["ami", "subnetId", "userData", "keyName"],
      outputs: ({ serial }) => ({ id: `i-${serial.slice(0, 17)}`, publicIp: AUTOMATIC_ADDRESS }),
      refuse: ({ userData }) => Buffer.byteLength(String(userData)) > 16_384 && "User data is limited to 16384 bytes",
    },
    "aws:ec2/eip:Eip": {
      outputs: ({ serial }) => ({ allocationId: `eipalloc-${serial.slice(0, 17)}`, publicIp: "203.0.113.10" }),
    },
    "aws:ec2/eipAssociation:EipAssociation": {
      replaceOn: "any",
      refuse: unique("Resource.AlreadyAssociated", "allocationId"),
    },
    "aws:iam/role:Role": {},
    "aws:iam/rolePolicy:RolePolicy": { replaceOn: ["role"] },
    "aws:iam/instanceProfile:InstanceProfile": {},
    "aws:iam/userPolicy:UserPolicy": { replaceOn: ["user"] },
    "aws:iam/accessKey:AccessKey": {
      replaceOn: ["user"],
      outputs: ({ serial }) => ({
        id: `STANDIN${serial.slice(0, 13).toUpperCase()}`,
        secret: `stand-in-secret-${digest(`secret ${serial}`).slice(0, 24)}`,
        sesSmtpPasswordV4: `stand-in-password-${digest(`password ${serial}`).slice(0, 26)}`,
      }),
    },
    "aws:sesv2/configurationSet:ConfigurationSet": {
      replaceOn: ["configurationSetName"],
      outputs: ({ inputs, place }) => ({
        arn: arnOf("ses", place, `configuration-set/${inputs.configurationSetName}`),
      }),
    },
    "aws:sesv2/emailIdentity:EmailIdentity": {
      replaceOn: ["emailIdentity"],
      refuse: unique("AlreadyExistsException", "emailIdentity"),
      outputs: ({ inputs, serial }) => ({
        id: inputs.emailIdentity,
        dkimSigningAttributes: { tokens: [1, 2, 3].map((number) => digest(serial + number).slice(0, 32)) },
      }),
    },
    "aws:sns/topic:Topic": {
      outputs: ({ name, place }) => ({ id: arnOf("sns", place, name), arn: arnOf("sns", place, name) }),
      deletedAlong: (arn, all) => all.filter(({ inputs }) => inputs.topic === arn),
    },
    "aws:sns/topicSubscription:TopicSubscription": { replaceOn: ["topic", "endpoint"] },
    "aws:ssm/parameter:Parameter": {
      replaceOn: ["name"],
      refuse: (inputs, others) =>
        Buffer.byteLength(String(inputs.value)) > 4096
          ? "Standard tier parameters hold 4096 characters"
          : unique("ParameterAlreadyExists", "name")(inputs, others),
    },
  },
  placed: ({ region }) => ({ region }),
  lookups: {
    "aws:index/getRegion:getRegion": (_args, _existing, { region }) => ({ region }),
    "aws:index/getCallerIdentity:getCallerIdentity": () => ({
      accountId: ACCOUNT_ID,
      arn: `arn:aws:iam::${ACCOUNT_ID}:root`,
    }),
    "aws:index/getAvailabilityZones:getAvailabilityZones": () => ({}),
    "aws:s3/getObjects:getObjects": ({ bucket }, existing) => ({
      keys: existing.filter(({ type, inputs }) => type === OBJECT && inputs.bucket === bucket).map(({ id }) => id),
    }),
    "aws:ec2/getAmi:getAmi": (_args, existing) => ({
      id: existing.find(({ type }) => type === "aws:ec2/ami:Ami")?.id ?? "ami-00000000000000013",
    }),
    "aws:ec2/getInstances:getInstances": () => ({ publicIps: [AUTOMATIC_ADDRESS] }),
    "aws:ec2/getInstanceType:getInstanceType": ({ instanceType }) => ({
      freeTierEligible: /^((t3|t4g)\.(micro|small)|[cm]7i-flex\.large)$/.test(String(instanceType)),
    }),
    "aws:ec2/getInstanceTypeOfferings:getInstanceTypeOfferings": (_args, _existing, { region }) => ({
      region,
      locations: ["f", "-bos-1a", "e", "d", "c", "b", "a"].map((zone) => region + zone),
    }),
  },
};
