"""The findings of cdk-nag that are accepted, each with its reason. Any other fails the synthesis."""

from collections.abc import Iterable

from aws_cdk import Acknowledgment, CfnElement, Stack, Validations
from aws_cdk import aws_lambda as lambda_
from constructs import IConstruct


def accept(scope: IConstruct, rule: str, reason: str) -> None:
    Validations.of(scope).acknowledge(Acknowledgment(id=f"AwsSolutions-{rule}", reason=reason))


def accept_wildcard(scope: IConstruct, resource: str, reason: str) -> None:
    accept(scope, f"IAM5[Resource::{resource}]", reason)


def accept_prefixes(bucket: IConstruct, prefixes: Iterable[str]) -> None:
    for prefix in prefixes:
        named = prefix.replace("${", "<").replace("}", ">")
        accept_wildcard(Stack.of(bucket), f"{_arn(bucket)}/{named}*", "Keys under one prefix vary by firm and date.")


def accept_what_cdk_adds(stack: Stack) -> None:
    accept_wildcard(stack, "*", "X-Ray, log delivery and listing roles cannot be limited to a resource.")
    for function in stack.node.find_all():
        if isinstance(function, lambda_.Function):
            accept_wildcard(stack, f"{_arn(function)}:*", "A right to invoke a function covers its versions.")
        if function.node.id.startswith("BucketNotificationsHandler"):
            policy = "arn:<AWS::Partition>:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole"
            accept(function, f"IAM4[Policy::{policy}]", "It is CDK's own function, and runs only in a deployment.")


def _arn(resource: IConstruct) -> str:
    element = resource.node.default_child
    assert isinstance(element, CfnElement)
    return f"<{Stack.of(resource).get_logical_id(element)}.Arn>"
