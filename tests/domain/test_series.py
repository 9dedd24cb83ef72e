import random
from datetime import date

from tearup.domain.series import Series, SeriesArray


def some_series(seed, count):
    drawn = random.Random(seed)
    fields = ("SPX", "SPXW", "S"), (date.min, date(2026, 7, 17), date.max), (0, 1, 4 * 10**9, 10**18), "CPF"
    return [Series(*map(drawn.choice, fields)) for _ in range(count)]


def test_a_series_is_found_at_its_first_row_in_whichever_array_is_asked():
    wanted = some_series(0, 200)
    array = SeriesArray.of(wanted)

    assert list(array) == wanted
    for count in (0, 1, 3, 30, 300):
        listed = some_series(count, count)
        rows = array.rows_in(SeriesArray.of(listed))
        assert rows.tolist() == [listed.index(one) if one in listed else -1 for one in wanted]
        assert SeriesArray.of([]).rows_in(SeriesArray.of(listed)).tolist() == []


def test_changing_an_answer_does_not_change_the_next():
    array = SeriesArray.of(some_series(0, 1))

    array.rows_in(array)[0] = -1

    assert array.rows_in(array).tolist() == [0]
