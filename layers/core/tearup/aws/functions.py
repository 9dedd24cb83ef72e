"""Calls to the stack's own Lambda functions."""

import json
from typing import Any

from tearup import errors
from tearup.aws.clients import client


def call(function: str, event: dict[str, str]) -> Any:
    """Waits for the result. A refusal is raised again here."""
    reply = client("lambda").invoke(FunctionName=function, Payload=json.dumps(event))
    result = json.load(reply["Payload"])
    if not reply.get("FunctionError"):
        return result
    kind, message = result.get("errorType", ""), result.get("errorMessage", "")
    if refusal := {"Refused": errors.Refused, "NotNow": errors.NotNow, "NotFound": errors.NotFound}.get(kind):
        raise refusal(message)
    raise errors.NotNow(f"It failed with {kind}, perhaps part way. It is safe to try again. {message}".strip())


def send(function: str, event: dict[str, str]) -> None:
    """Does not wait. Lambda retries it, and then makes it a dead letter."""
    client("lambda").invoke(FunctionName=function, Payload=json.dumps(event), InvocationType="Event")
