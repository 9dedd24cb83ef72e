"""Measures a job in a new process, so that its peak memory is its own."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Measured(Generic[Result]):
    result: Result
    cpu_seconds: float  # of all threads, without start-up
    peak_mb: float  # of the whole process


def isolated(job: Callable[..., Result], *arguments: Any) -> Measured[Result]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measured, job, *arguments).result()


def measured(job: Callable[..., Result], *arguments: Any) -> Measured[Result]:
    started = time.process_time()
    result = job(*arguments)
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(result, time.process_time() - started, peak_bytes / 1e6)


def disk_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*.csv")) / 1e6
