"""Makes moto run the real handlers and the state machine, by the local clock."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import boto3
from botocore.config import Config
from moto.core.config import default_user_config
from moto.core.model_instances import reset_model_data
from moto.dynamodb.responses import DynamoHandler
from moto.moto_api._internal.models import moto_api_backend
from moto.stepfunctions.parser.models import stepfunctions_parser_backends

from tearup import clock as service_clock
from tearup.aws.clients import client
from tearup_cli.local.clock import Clock
from tearup_cli.local.functions import Event, Reply
from tearup_cli.local.server import HOST, moto_server

_STATES = "moto.stepfunctions.parser.asl.component"


@contextmanager
def mock_aws(clock: Clock, invoke: Callable[[str, Event], Reply], send: Callable[[str, Event], None]) -> Iterator[None]:
    """moto's functions run through `invoke` and S3's events go to `send`, each with the function's ARN."""
    with ExitStack() as stack:
        stack.callback(_forget)
        stack.enter_context(moto_server())
        stack.enter_context(patch.dict(default_user_config, {"stepfunctions": {"execute_state_machine": True}}))
        stack.enter_context(patch.object(service_clock, "now", clock.now))
        for target, replacement in (_wiring(invoke, send) | _timing(clock)).items():
            stack.enter_context(patch(target, replacement))
        _forget()
        yield


def _forget() -> None:
    moto_api_backend.reset()
    reset_model_data()
    boto3.DEFAULT_SESSION = None
    client.cache_clear()


def _wiring(invoke: Callable[[str, Event], Reply], send: Callable[[str, Event], None]) -> dict[str, Any]:
    one_at_a_time, call_action = threading.Lock(), DynamoHandler.call_action

    def atomically(handler: DynamoHandler) -> Any:  # or two conditional writes could both succeed
        with one_at_a_time:
            return call_action(handler)

    def run(function: Any, event: Event) -> tuple[str, bool, str]:
        return *invoke(function.function_arn, event), ""

    patient = boto3.Session()  # unlike the service's own clients, it waits as long as a function may run
    lambdas = patient.client(
        "lambda", config=Config(read_timeout=910, retries={"total_max_attempts": 1}, max_pool_connections=20)
    )
    return {
        "moto.dynamodb.responses.DynamoHandler.call_action": atomically,
        "moto.awslambda.models.LambdaFunction._invoke_lambda": run,
        "moto.s3.notifications._invoke_awslambda": lambda _account, event, arn, _region: send(arn, event),
        f"{_STATES}.state.exec.state_task.lambda_eval_utils.boto_client_for": lambda **_: lambdas,
        "moto.stepfunctions.models.stepfunctions_backends": stepfunctions_parser_backends,  # for CloudFormation
        "moto.settings.moto_server_host": lambda: f"http://{HOST}",  # or it asks Docker
    }


def _timing(clock: Clock) -> dict[str, Any]:
    def wait(state: Any, env: Any) -> None:
        state.string.eval(env=env)
        clock.sleep_until(datetime.fromisoformat(env.stack.pop()))

    def wait_for_token(_: Any, timeout_seconds: int, callback_endpoint: Any) -> Any:
        clock.sleep_until(
            clock.now() + timedelta(seconds=timeout_seconds), lambda: bool(callback_endpoint.get_outcome())
        )
        return callback_endpoint.get_outcome()

    callback = f"{_STATES}.state.exec.state_task.service.state_task_service_callback.StateTaskServiceCallback"
    return {
        "moto.s3.models.utcnow": lambda: clock.now().astimezone(UTC).replace(tzinfo=None),
        f"{_STATES}.state.wait.wait_function.timestamp.Timestamp._eval_body": wait,
        f"{callback}._wait_for_task_token_timeout": wait_for_token,
        f"{_STATES}.common.retry.retrier_decl.time": SimpleNamespace(sleep=lambda _: None),
    }
