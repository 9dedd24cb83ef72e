"""Loads the compiled kernels without putting a deadline at risk."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from tearup_solver.deadline import Deadline
from tearup_solver.program import run_until

_KERNELS = "tearup_solver.kernels"
_SECONDS_TO_LOAD = 1.0  # from Numba's cache


def load_kernels(deadline: Deadline) -> bool:
    """False if there was no time. They are compiled in another process, which unlike a thread can be stopped."""
    if _KERNELS not in sys.modules:
        if not _look_cached():
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            with suppress(OSError):
                run_until([sys.executable, "-c", f"import {_KERNELS}"], deadline, environment=environment)
        if deadline.left < _SECONDS_TO_LOAD:
            return False
    import_module(_KERNELS)
    return True


def _look_cached() -> bool:
    source = Path(__file__).with_name("kernels.py")
    indexes = list(source.parent.glob(f"__pycache__/kernels.*.py{sys.version_info[0]}{sys.version_info[1]}.nbi"))
    is_fresh = any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)
    return is_fresh and "NUMBA_CACHE_DIR" not in os.environ
