"""A deployed stack as an operator reaches it: by its name, with the operator's own credentials."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Self

from botocore.exceptions import ClientError

from tearup.aws.clients import client, error_code
from tearup.aws.deployment import Deployment
from tearup.aws.firm_roles import FirmRoles
from tearup.domain.firm import Firm
from tearup.errors import Refused


@dataclass(frozen=True)
class Operator:
    deployment: Deployment
    roles: FirmRoles
    start_function: str

    @classmethod
    def of_stack(cls, name: str) -> Self:
        try:
            (stack,) = client("cloudformation").describe_stacks(StackName=name)["Stacks"]
        except ClientError as error:
            if error_code(error) != "ValidationError":
                raise
            raise Refused(f"There is no stack named {name} in this account and region. Give --stack.") from None
        outputs = {output["OutputKey"]: output["OutputValue"] for output in stack.get("Outputs", [])}
        if "FirmPolicy" not in outputs:
            raise Refused(f"{name} is not a Tearup stack, or is not yet deployed.")
        return cls(Deployment.described_by(outputs), FirmRoles(name, outputs["FirmPolicy"]), outputs["StartFunction"])

    def register(self, firm: Firm, principal: str | None = None) -> str | None:
        """Adds or updates a firm. Returns its role's ARN, if it has one."""
        for other in self.deployment.records.firms():
            if other.id != firm.id and other.id.lower() == firm.id.lower():  # IAM would take them for one role
                raise Refused(f"{other.id} is registered. Two firms' ids must differ by more than case.")
        role = self.roles.grant(firm.id, principal) if principal else self.roles.find(firm.id)
        self.deployment.records.save_firm(firm)
        return role

    def remove(self, firm_id: str) -> None:
        self.roles.revoke(self.firm(firm_id).id)
        self.deployment.records.remove_firm(firm_id)

    def firm(self, firm_id: str) -> Firm:
        if firm := firm_id and self.deployment.records.firm(firm_id):
            return firm
        raise Refused(f"No firm {firm_id!r} is registered.")

    def start(self, day: date) -> None:
        """Starts a day that the schedule did not, such as the day of the deployment."""
        event = json.dumps({"business_date": str(day)})
        reply = client("lambda").invoke(FunctionName=self.start_function, Payload=event)
        result = json.load(reply["Payload"])
        if reply.get("FunctionError"):
            raise Refused(f"The day was not started. {result.get('errorMessage', '')}")
        if not result["started"]:
            raise Refused(f"The venue is closed on {day}. Use `tearup ops calendar` to open it.")
