"""Tables as people save them: any common packing, encoding, delimiter, number style and date style."""

from tearup.formats.tabular.dates import DateOrder, date_readings, parse_date
from tearup.formats.tabular.numbers import parse_number
from tearup.formats.tabular.rows import Row, Rows, read_rows
from tearup.formats.tabular.text_cells import as_text_cell, shown

__all__ = [
    "DateOrder",
    "Row",
    "Rows",
    "as_text_cell",
    "date_readings",
    "parse_date",
    "parse_number",
    "read_rows",
    "shown",
]
