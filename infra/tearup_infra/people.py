"""Policies for those outside the stack: a firm's own role, and operators."""

from aws_cdk import Stack
from aws_cdk import aws_iam as iam
from aws_cdk import aws_lambda as lambda_
from constructs import Construct

from tearup.aws.firm_roles import FIRM_TAG, role_path
from tearup.aws.records import CALENDAR, CYCLES, FIRMS, RECEIPTS, SETTINGS
from tearup.cycle import places
from tearup_infra.access import Items, Objects, allow
from tearup_infra.nag import accept_wildcard
from tearup_infra.storage import Storage


class People(Construct):
    def __init__(self, scope: Construct, name: str, storage: Storage, start: lambda_.IFunction) -> None:
        super().__init__(scope, name)
        firms, private, items = Objects(storage.firm_bucket), Objects(storage.private_bucket), Items(storage.table)
        own = f"${{aws:PrincipalTag/{FIRM_TAG}}}/"
        self.firm_policy = iam.ManagedPolicy(
            self,
            "Firm",
            description="A firm uploads to its own prefix and reads its own results.",
            # It may not read versions, so a delete marker ends its access.
            statements=firms.write(places.UPLOADS + own)
            + firms.allow(("s3:GetObject",), places.RESULTS + own)
            + firms.list(places.RESULTS + own, action="s3:ListBucket"),
        )

        stack = Stack.of(self)
        path = f"role{role_path(stack.stack_name)}*"
        accept_wildcard(self, f"arn:<AWS::Partition>:iam::<AWS::AccountId>:{path}", "Each firm has a role there.")
        roles = stack.format_arn(service="iam", region="", resource=path)
        bounded = {"StringEquals": {"iam:PermissionsBoundary": self.firm_policy.managed_policy_arn}}
        create = ["iam:CreateRole", "iam:AttachRolePolicy", "iam:DetachRolePolicy"]
        maintain = ["iam:TagRole", "iam:UpdateAssumeRolePolicy", "iam:DeleteRole", "iam:GetRole"]
        self.operator_policy = iam.ManagedPolicy(
            self,
            "Operator",
            description="The tearup ops commands. It reads no positions, results or tokens.",
            statements=[
                *allow("cloudformation:DescribeStacks", stack.stack_id),
                *allow("lambda:InvokeFunction", start.function_arn),
                *items.write(FIRMS, CALENDAR, SETTINGS),
                *items.delete(FIRMS, CALENDAR),
                *items.read(CYCLES, RECEIPTS),
                *private.write(places.LISTINGS, places.PRICE_DROPS, places.REFERENCE_DATA),
                *private.list(places.LISTINGS, places.PRICE_DROPS, places.REFERENCE_DATA),
                *private.hide(places.PRICE_DROPS, places.REFERENCE_DATA),
                *firms.write(places.UPLOADS),  # a presigned URL has its signer's rights
                iam.PolicyStatement(actions=create, resources=[roles], conditions=bounded),
                iam.PolicyStatement(actions=maintain, resources=[roles]),
                *allow("iam:ListRoles", "*"),
            ],
        )
