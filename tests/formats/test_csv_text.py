import numpy as np
import pytest

from tearup.domain.units import MICRO_PLACES, to_short_text
from tearup.formats.csv_text import short_decimals


@pytest.mark.parametrize("least_places", range(MICRO_PLACES + 1))
def test_a_column_of_short_decimals_is_written_as_each_would_be_alone(least_places):
    micros = [
        0,
        2**63 - 1,
        *(sign * digits * 10**zeros for sign in (1, -1) for digits in (1, 105) for zeros in range(12)),
    ]

    written = short_decimals(np.array(micros), least_places)

    assert written.to_pylist() == [to_short_text(amount, MICRO_PLACES, least_places) for amount in micros]
