"""Keeps a stack at its venue and stage, which a deployment that forgot its options would otherwise change."""

from aws_cdk import Stack
from aws_cdk import aws_ssm as ssm

from tearup_infra.options import Options


def hold_identity(stack: Stack, options: Options) -> None:
    """Its logical id has the venue and the stage, and its name has neither.

    CloudFormation creates before it deletes, so an update that changes either finds the name taken, and rolls back.
    """
    identity = f"{options.venue.name} {options.stage}"
    logical_id = f"VenueAndStageCannotChangeTo{identity.title()}"
    ssm.CfnParameter(stack, logical_id, name=f"/tearup/{options.stack}/identity", type="String", value=identity)
