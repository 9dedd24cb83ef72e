"""The alarms, which mail operations and say what to do, and the dashboard."""

from collections.abc import Mapping

from aws_cdk import Duration, Stack
from aws_cdk import aws_apigatewayv2 as gateway
from aws_cdk import aws_cloudwatch as cloudwatch
from aws_cdk import aws_cloudwatch_actions as actions
from aws_cdk import aws_iam as iam
from aws_cdk import aws_sns as sns
from aws_cdk import aws_sns_subscriptions as subscriptions
from aws_cdk import aws_stepfunctions as sfn
from constructs import Construct

from tearup_infra.functions import Functions

WATCH_EVERY = Duration.minutes(5)
_MINUTE = Duration.minutes(1)
_ADVICE = {
    "FailedExecution": "The day's execution ended in failure. Run `tearup ops status` to see what it lacks.",
    "MissingExecution": "A day should be running and is not. Run `tearup ops start`, or else `tearup ops restart`.",
    "Stalled": "The day has no outcome, and should have by now. Run `tearup ops restart`.",
    "WatchSilent": "The check for missing executions and prices has stopped. Read the watch function's log.",
    "NotCleared": "Approved trades have not been cleared. `tearup ops status` for their date says what to do.",
    "DeadLetters": "An event failed three times. Mend the cause, and run `tearup ops redrive`.",
    "MissingPrices": "Today's compression has no usable prices. Run `tearup ops prices`, which says what is next.",
    "FailedMail": "SES did not take a message. Check its quota and the sender, and run `tearup ops redrive`.",
    "HouseFailed": "A PCS or CGM step failed, or the day has no positions. Read the house function's log.",
    "LargeGap": "The proposal is far from its bound. It is valid. `tearup ops status` says why.",
    "WrongTokens": "Many wrong approval tokens were sent. `tearup ops status` shows by which firm. Call that firm.",
}


class Monitoring(Construct):
    def __init__(
        self,
        scope: Construct,
        name: str,
        *,
        functions: Functions,
        machine: sfn.StateMachine,
        api: gateway.HttpApi,
        operations: str,
        large_gap_percent: float,
        more: Mapping[str, cloudwatch.Metric],
    ) -> None:
        super().__init__(scope, name)
        self._alarms: list[cloudwatch.Alarm] = []
        self.topic = self._mailing(operations)
        self._alarm("FailedExecution", machine.metric_failed(period=_MINUTE))
        self._alarm("MissingExecution", self._metric("MissingExecution", period=WATCH_EVERY))
        self._alarm("Stalled", self._metric("Stalled", period=WATCH_EVERY))
        self._alarm("NotCleared", self._metric("NotCleared", period=WATCH_EVERY))
        self._alarm("MissingPrices", self._metric("MissingPrices", period=WATCH_EVERY))
        self._alarm("DeadLetters", functions.dead_letters.metric_approximate_number_of_messages_visible(period=_MINUTE))
        self._alarm("FailedMail", self._metric("MailFailures"))
        self._alarm("LargeGap", self._metric("Gap", "Maximum"), large_gap_percent)
        self._alarm("WrongTokens", self._metric("WrongTokens", period=WATCH_EVERY), 5)
        for alarm, metric in more.items():
            self._alarm(alarm, metric)
        self._alarm("WatchSilent", self._metric("MissingExecution", "SampleCount", Duration.minutes(15)), is_floor=True)
        self._dashboard(functions, machine, api)

    def _mailing(self, address: str) -> sns.Topic:
        topic = sns.Topic(self, "Alarms", enforce_ssl=True)
        topic.add_subscription(subscriptions.EmailSubscription(address))
        # The policy that enforces TLS replaces the default one, which let the account's alarms publish.
        topic.add_to_resource_policy(
            iam.PolicyStatement(
                actions=["sns:Publish"],
                principals=[iam.ServicePrincipal("cloudwatch.amazonaws.com")],
                resources=[topic.topic_arn],
                conditions={"StringEquals": {"aws:SourceAccount": Stack.of(self).account}},
            )
        )
        return topic

    def _metric(self, name: str, statistic: str = "Sum", period: Duration = _MINUTE) -> cloudwatch.Metric:
        dimensions = {"service": Stack.of(self).stack_name}
        return cloudwatch.Metric(
            namespace="Tearup", metric_name=name, dimensions_map=dimensions, statistic=statistic, period=period
        )

    def _alarm(self, name: str, metric: cloudwatch.Metric, threshold: float = 1, *, is_floor: bool = False) -> None:
        compare, missing = cloudwatch.ComparisonOperator, cloudwatch.TreatMissingData
        alarm = metric.create_alarm(
            self,
            name,
            alarm_name=f"{Stack.of(self).stack_name}-{name}",
            alarm_description=f"{_ADVICE[name]} See {name} in docs/runbook.md.",
            threshold=threshold,
            evaluation_periods=1,
            comparison_operator=compare.LESS_THAN_THRESHOLD if is_floor else compare.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
            treat_missing_data=missing.BREACHING if is_floor else missing.NOT_BREACHING,
        )
        alarm.add_alarm_action(actions.SnsAction(self.topic))
        self._alarms.append(alarm)

    def _dashboard(self, functions: Functions, machine: sfn.StateMachine, api: gateway.HttpApi) -> None:
        def graph(title: str, *metrics: cloudwatch.IMetric) -> cloudwatch.GraphWidget:
            return cloudwatch.GraphWidget(title=title, left=list(metrics), width=8)

        counts = (self._metric(name) for name in ("UploadsAccepted", "UploadsRefused", "WrongTokens", "MailFailures"))
        cloudwatch.Dashboard(
            self,
            "Dashboard",
            dashboard_name=f"{Stack.of(self).stack_name}-{Stack.of(self).region}",  # dashboards are global
            default_interval=Duration.hours(12),
            widgets=[
                [cloudwatch.AlarmStatusWidget(alarms=self._alarms, title="Alarms", width=24)],
                [
                    graph("Days", machine.metric_started(), machine.metric_succeeded(), machine.metric_failed()),
                    graph("Uploads and mail", *counts),
                    graph("Gap, in percent", self._metric("Gap", "Maximum")),
                ],
                [
                    graph("API", api.metric_count(), api.metric_client_error(), api.metric_server_error()),
                    graph("Errors", *(function.metric_errors(label=name) for name, function in functions.items())),
                    graph("Solver time", functions["solve"].metric_duration(statistic="Maximum")),
                ],
            ],
        )
