"""The one place where the service reads the time, so that a local run can move it."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)
