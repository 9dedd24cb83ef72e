"""AWS clients, made on first use and kept."""

from functools import cache
from typing import Any

import boto3
from botocore.config import Config
from botocore.exceptions import ClientError


@cache
def client(service: str) -> Any:
    config = Config(retries={"mode": "standard", "max_attempts": 6}, connect_timeout=5, max_pool_connections=16)
    if service == "s3":
        config = config.merge(Config(signature_version="s3v4"))
    return boto3.client(service, config=config)  # type: ignore[call-overload]


def error_code(error: ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")
