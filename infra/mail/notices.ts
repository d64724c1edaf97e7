// Bounces, complaints and alarms, mailed to `notify`.
import * as aws from "@pulumi/aws";
import type { Tagged } from "../clouds/aws-account.ts";
import { tagsFrom } from "../clouds/aws-tags.ts";
import { reclaiming, type Scope } from "../state/scope.ts";
import { EVENTS, EVENTS_NAME } from "./children.ts";
import type { Findings } from "./guard.ts";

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
  scope: Scope,
  { address, mayReclaim }: { address: string; mayReclaim: boolean },
  set: aws.sesv2.ConfigurationSet,
  findings: Promise<Findings & Tagged>,
): aws.sns.Topic {
  const { name } = scope;
  const tagsFor = tagsFrom(findings);
  const because = "no notice would arrive until a new subscription is confirmed";
  const topic = new aws.sns.Topic(`${name}-notices`, { tags: tagsFor(`${name}-notices`) }, scope.precious({ because }));
  const policy = new aws.sns.TopicPolicy(
    `${name}-notices-policy`,
    { arn: topic.arn, policy: topic.arn.apply((arn) => set.arn.apply((setArn) => topicPolicy(arn, setArn))) },
    scope.deletedFirst(),
  );
  new aws.sns.TopicSubscription(
    `${name}-notices-subscription`,
    { topic: topic.arn, protocol: "email", endpoint: address },
    // SNS may refuse to delete one that is unconfirmed, and deletes it with the topic.
    scope.precious({ because, unlessNew: ["endpoint", "topic"] }, { deletedWith: topic }),
  );
  new aws.sesv2.ConfigurationSetEventDestination(
    EVENTS.nameIn(name),
    {
      configurationSetName: set.configurationSetName,
      eventDestinationName: EVENTS_NAME,
      eventDestination: {
        enabled: true,
        matchingEventTypes: ["BOUNCE", "COMPLAINT"],
        snsDestination: { topicArn: topic.arn },
      },
    },
    // SES tries the topic at once.
    scope.deletedFirst({
      dependsOn: policy,
      ...(mayReclaim && reclaiming(findings.then(({ reclaimed }) => reclaimed.events))),
    }),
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
        tags: tagsFor(`${name}-${kind}-alarm`),
      },
      scope.replaceable({ dependsOn: policy }),
    );
  }
  return topic;
}
