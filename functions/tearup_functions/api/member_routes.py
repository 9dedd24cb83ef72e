"""A clearing member's routes."""

from aws_lambda_powertools.event_handler.router import APIGatewayHttpRouter

from tearup.domain.login import Role
from tearup.portal.member import MemberDay, member_day
from tearup_functions.api.resolver import caller
from tearup_functions.shared import deployment

router = APIGatewayHttpRouter()
_TAGS = ["Clearing member"]


@router.get("/api/member", summary="The day, and the member's own participants", tags=_TAGS)
def day() -> MemberDay:
    return member_day(deployment(), _member())


def _member() -> str:
    return caller(router, Role.MEMBER).party
