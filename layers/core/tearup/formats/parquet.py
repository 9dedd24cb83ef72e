"""What every stored Parquet file shares: a kind, a format version and the columns of a series."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tearup.domain.series import SeriesArray
from tearup.errors import Refused

FORMAT_VERSION = 1
_HEADER_KEY = b"tearup"


def write_table(kind: str, columns: dict[str, Any], **facts: Any) -> bytes:
    """A Parquet file of `columns`, with `facts` as JSON in its metadata."""
    header = json.dumps({"kind": kind, "format": FORMAT_VERSION, **facts})
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, metadata={_HEADER_KEY: header}), sink, compression="zstd")
    return bytes(sink.getvalue())


def read_table(kind: str, data: bytes, columns: list[str] | None = None) -> tuple[pa.Table, dict[str, Any]]:
    """The table and the facts that `write_table` stored."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        facts = json.loads((file.schema_arrow.metadata or {}).get(_HEADER_KEY, "{}"))
    except (pa.ArrowInvalid, OSError) as error:
        raise Refused(f"This is not a stored {kind}: {error}") from None
    if facts.get("kind") != kind:
        raise Refused(f"This Parquet file is not a stored {kind}.")
    if facts["format"] > FORMAT_VERSION:
        raise Refused(f"This {kind} has format {facts['format']}, from a later release. Upgrade Tearup to open it.")
    return file.read(columns), facts


def series_columns(series: SeriesArray) -> dict[str, pa.Array]:
    return {
        "class": pa.array(series.option_class, pa.string()),
        "expiry": pa.array(series.expiry, pa.date32()),
        "strike_micros": pa.array(series.strike_micros, pa.int64()),
        "put_call": pa.array(series.put_call, pa.string()),
    }


def series_from(table: pa.Table) -> SeriesArray:
    return SeriesArray(
        table["class"].to_numpy().astype(np.str_),
        table["expiry"].to_numpy().astype("datetime64[D]"),
        table["strike_micros"].to_numpy(),
        table["put_call"].to_numpy().astype(np.str_),
    )
