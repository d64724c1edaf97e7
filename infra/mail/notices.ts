// Bounces, complaints and alarms, mailed to `notify`.
import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";

const ALARMS = [
  { kind: "bounce", metricName: "Reputation.BounceRate", threshold: 0.04, review: "5%" },
  { kind: "complaint", metricName: "Reputation.ComplaintRate", threshold: 0.0008, review: "0.1%" },
];

/** It replaces the topic's default policy, which is what lets alarms publish. */
function topicPolicy(topicArn: string, setArn: string): string {
  const [, partition, , region, account] = setArn.split(":");
  const allow = (service: string, source: string): object => ({
    Sid: service,
    Effect: "Allow",
    Principal: { Service: `${service}.amazonaws.com` },
    Action: "sns:Publish",
    Resource: topicArn,
    Condition: { StringEquals: { "aws:SourceAccount": account }, ArnLike: { "aws:SourceArn": source } },
  });
  return JSON.stringify({
    Version: "2012-10-17",
    Statement: [allow("ses", setArn), allow("cloudwatch", `arn:${partition}:cloudwatch:${region}:${account}:alarm:*`)],
  });
}

export function createNotices(
  name: string,
  address: string,
  set: aws.sesv2.ConfigurationSet,
  parent: pulumi.Resource,
): aws.sns.Topic {
  const topic = new aws.sns.Topic(`${name}-notices`, {}, { parent });
  const policy = new aws.sns.TopicPolicy(
    `${name}-notices-policy`,
    { arn: topic.arn, policy: topic.arn.apply((arn) => set.arn.apply((setArn) => topicPolicy(arn, setArn))) },
    { parent },
  );
  new aws.sns.TopicSubscription(
    `${name}-notices-subscription`,
    { topic: topic.arn, protocol: "email", endpoint: address },
    // SNS may refuse to delete one that is unconfirmed, and deletes it with the topic.
    { parent, deletedWith: topic },
  );
  new aws.sesv2.ConfigurationSetEventDestination(
    `${name}-events`,
    {
      configurationSetName: set.configurationSetName,
      eventDestinationName: "notify",
      eventDestination: {
        enabled: true,
        matchingEventTypes: ["BOUNCE", "COMPLAINT"],
        snsDestination: { topicArn: topic.arn },
      },
    },
    // SES tries the topic at once.
    { parent, dependsOn: policy, deleteBeforeReplace: true },
  );
  for (const { kind, metricName, threshold, review } of ALARMS) {
    new aws.cloudwatch.MetricAlarm(
      `${name}-${kind}-alarm`,
      {
        alarmDescription: `This account's ${kind} rate in SES is near ${review}, at which AWS reviews the account.`,
        namespace: "AWS/SES",
        metricName,
        statistic: "Average",
        period: 3600,
        evaluationPeriods: 1,
        comparisonOperator: "GreaterThanOrEqualToThreshold",
        threshold,
        treatMissingData: "ignore",
        alarmActions: [topic.arn],
      },
      { parent, dependsOn: policy },
    );
  }
  return topic;
}
