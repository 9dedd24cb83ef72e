"""Writes a set of files so that none is seen half written."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staged(folder: Path, names: list[str]) -> Iterator[dict[str, Path]]:
    """A draft path for each name. The drafts replace the folder's files only if the block ends without an error."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{secrets.token_hex(4)}.part" for name in names}
    try:
        yield drafts
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
