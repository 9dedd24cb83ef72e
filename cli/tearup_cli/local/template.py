"""Synthesizes the stack's template. That is slow, so it is kept until the source changes."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from tearup.domain.venue import Venue
from tearup.errors import Refused

STACK = "Tearup"
Template = dict[str, Any]


def template_for(venue: Venue) -> Template:
    context = {"local": "true", "stack": STACK, "venue": venue.to_json()}
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tearup"
    kept = cache / f"{_digest(context)}.template.json"
    with suppress(OSError, ValueError):
        return dict(json.loads(kept.read_text()))
    text = _synthesize(context)
    with suppress(OSError):  # with nowhere to keep it, the next run is just as slow
        cache.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_text(text)
        draft.replace(kept)
    return dict(json.loads(text))


def _digest(context: dict[str, str]) -> str:
    digest = hashlib.sha256(json.dumps([context, metadata.version("aws-cdk-lib")]).encode())
    for package in ("tearup", "tearup_infra"):
        for source in sorted(Path(str(resources.files(package))).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:24]


def _synthesize(context: dict[str, str]) -> str:
    with tempfile.TemporaryDirectory() as out:
        environment = os.environ | {"CDK_OUTDIR": out, "CDK_CONTEXT_JSON": json.dumps(context)}
        done = subprocess.run(
            [sys.executable, "-m", "tearup_infra.app"], env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise Refused(f"The stack could not be synthesized:\n{done.stderr[-2000:]}")
        return (Path(out) / f"{STACK}.template.json").read_text()
