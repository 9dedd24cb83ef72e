"""Mends broken limits by the best one or two trades between two owners.

A trade moves a leg of each by a contract, in one series. Two that nearly cancel are a spread: a far finer step than
either, which touches no third owner's limits. So every two trades of two owners can be tried against each other.
"""

from typing import NamedTuple

import numpy as np

from tearup_solver.kernels.arrays import Columns, Floats, Indices, Integers, NarrowFloats, NarrowTable, Table
from tearup_solver.native.calling import kernel

_FIRSTS, _TURNS = 16, 3  # trades that are tried against every other, and spreads made before the next contra's turn
_OUT_OF_REACH = 4.0  # a limit's room: no value is larger than 1, and a spread has four legs
_LANES = 32  # rows of the table are padded to a multiple of this, so that no loop over one has a slow end
_BARRED, _GAIN = np.float32(1e30), 1e-4


class Book(NamedTuple):
    """Every leg, in order of series."""

    uses: Columns  # of the limits, by a contract
    series: Integers
    firsts: Integers  # each series' first leg
    owner: Integers
    side: Integers
    capacity: Integers
    gain: Floats
    quantity: Integers


class Limits(NamedTuple):
    """The tables have a column for the maximum and one for the minimum."""

    room: Table  # less the margin
    margin: Floats  # it is fined for coming nearer than this
    weight: Table  # a fine is the square of this times the room lacking


class Trades(NamedTuple):
    """Room to work in, with a place for each trade between two owners. The place after the last is for no trade."""

    leg: Indices
    contra: Indices
    way: Integers  # of the leg
    cost: NarrowFloats
    help: NarrowFloats
    total: NarrowFloats
    uses: NarrowTable  # a row for each limit in reach
    rows: Indices  # those limits
    place: Integers  # of each limit among them. All -1, before and after


@kernel
def mend_by_spreads(
    book: Book, limits: Limits, trades: Trades, legs: Integers, starts: Integers, turns: Integers, contras: Integers
) -> None:
    """Each owner in turn trades with one contra after another, until none of its limits is broken.

    `legs` are in order of owner, and `starts` are each owner's first.
    """
    for turn in turns:
        own = legs[starts[turn] : starts[turn + 1]]
        is_broken = _breaks_a_limit(book, limits, own)
        for at in range(len(contras)):
            if not is_broken:
                break
            count = _list_trades(book, trades, own, contras[(at + turn) % len(contras)])
            if count and _mend(book, limits, trades, count, _list_uses(book, limits, trades, count)):
                is_broken = _breaks_a_limit(book, limits, own)


def _breaks_a_limit(book: Book, limits: Limits, legs: Integers) -> bool:
    for leg in legs:
        for cell in range(book.uses.starts[leg], book.uses.starts[leg + 1]):
            row = book.uses.rows[cell]
            if min(limits.room[row, 0], limits.room[row, 1]) < -limits.margin[row]:
                return True
    return False


def _following(book: Book, leg: int | np.int64, contra: int | np.int64, way: int) -> int:
    """What the contra must do for buys to stay equal to sells."""
    return -way * book.side[leg] * book.side[contra]  # type: ignore[no-any-return]


def _has_room(book: Book, leg: int, contra: int, way: int) -> bool:
    mine, theirs = book.quantity[leg] + way, book.quantity[contra] + _following(book, leg, contra, way)
    return bool(0 <= mine <= book.capacity[leg] and 0 <= theirs <= book.capacity[contra])


def _list_trades(book: Book, trades: Trades, legs: Integers, other: int) -> int:
    """Says how many there are, of as many as there is room for."""
    count = 0
    for leg in legs:
        for contra in range(book.firsts[book.series[leg]], book.firsts[book.series[leg] + 1]):
            if book.owner[contra] == other and contra != leg:
                for way in (1, -1):
                    if count < len(trades.leg) - 1 and _has_room(book, leg, contra, way):
                        trades.leg[count], trades.contra[count], trades.way[count] = leg, contra, way
                        gain = way * book.gain[leg] + _following(book, leg, contra, way) * book.gain[contra]
                        trades.cost[count] = -gain
                        count += 1
    trades.cost[count] = 0
    return count


def _padded(count: int) -> int:
    return (count + _LANES) // _LANES * _LANES


def _list_uses(book: Book, limits: Limits, trades: Trades, count: int) -> int:
    """Says how many limits are in reach."""
    rows = 0
    for trade in range(count):
        leg, contra, way = np.int64(trades.leg[trade]), np.int64(trades.contra[trade]), trades.way[trade]
        for moved, by in ((leg, way), (contra, _following(book, leg, contra, way))):
            for cell in range(book.uses.starts[moved], book.uses.starts[moved + 1]):
                row = book.uses.rows[cell]
                if min(limits.room[row, 0], limits.room[row, 1]) > _OUT_OF_REACH:
                    continue
                if trades.place[row] < 0:
                    trades.place[row], trades.rows[rows] = rows, row
                    for other in range(_padded(count)):
                        trades.uses[rows, other] = 0
                    rows += 1
                trades.uses[trades.place[row], trade] += by * book.uses.values[cell]
    for at in range(rows):
        trades.place[trades.rows[at]] = -1
    return rows


def _mend(book: Book, limits: Limits, trades: Trades, count: int, rows: int) -> bool:
    """Whether it made any trade."""
    for turn in range(_TURNS):
        first, second = _best_spread(book, limits, trades, count, rows)
        if first < 0:
            return turn > 0
        for trade in (first, second):
            if trade < count:
                _make(book, limits, trades.leg[trade], trades.contra[trade], trades.way[trade])
        for trade in range(count):
            if not _has_room(book, trades.leg[trade], trades.contra[trade], trades.way[trade]):
                trades.cost[trade] = _BARRED
    return True


def _best_spread(book: Book, limits: Limits, trades: Trades, count: int, rows: int) -> tuple[int, int]:
    """The two trades after which costs and fines are least. The first is -1 if none would lower them."""
    least, best = (1 - _GAIN) * _weigh_help(limits, trades, count, rows) - _GAIN, (-1, -1)
    for _ in range(_FIRSTS):
        first = 0
        for trade in range(count):
            first = trade if trades.help[trade] > trades.help[first] else first
        if trades.help[first] <= 0:
            break
        trades.help[first] = 0
        _total_after(limits, trades, count, rows, first)
        for second in range(count + 1):
            if trades.total[second] < least and (second == count or _go_together(book, trades, first, second)):
                least, best = trades.total[second], (first, second)
    return best


def _weigh_help(limits: Limits, trades: Trades, count: int, rows: int) -> float:
    """How much each trade does for the broken limits, whatever it does to others. Returns the fines as they are."""
    fines = 0.0
    for trade in range(_padded(count)):
        trades.help[trade] = 0
    for at in range(rows):
        row = trades.rows[at]
        end = int(limits.room[row, 1] < limits.room[row, 0])
        lacking, weight = max(-limits.room[row, end], 0.0), limits.weight[row, end] ** 2
        fines += weight * lacking**2
        if lacking > limits.margin[row]:
            uses, way, most, each = trades.uses[at], np.float32(2 * end - 1), np.float32(lacking), weight * lacking
            for trade in range(_padded(count)):
                trades.help[trade] += np.float32(each) * min(max(way * uses[trade], np.float32(0)), most)
    return fines


def _total_after(limits: Limits, trades: Trades, count: int, rows: int, first: int) -> None:
    """The costs and fines after `first`, and each other trade."""
    total, cost = trades.total, trades.cost[first]
    for second in range(_padded(count)):
        total[second] = cost + trades.cost[second]
    for at in range(rows):
        row, uses = trades.rows[at], trades.uses[at]
        high, low = np.float32(limits.room[row, 0] - uses[first]), np.float32(-limits.room[row, 1] - uses[first])
        over, under = np.float32(limits.weight[row, 0]), np.float32(limits.weight[row, 1])
        for second in range(_padded(count)):
            lacking = max(max(over * (uses[second] - high), under * (low - uses[second])), np.float32(0))
            total[second] += lacking * lacking


def _go_together(book: Book, trades: Trades, first: int, second: int) -> bool:
    if first == second:
        return _has_room(book, trades.leg[first], trades.contra[first], 2 * trades.way[first])
    return bool(book.series[trades.leg[first]] != book.series[trades.leg[second]])


def _make(book: Book, limits: Limits, leg: int, contra: int, way: int) -> None:
    for moved, by in ((leg, way), (contra, _following(book, leg, contra, way))):
        book.quantity[moved] += by
        for cell in range(book.uses.starts[moved], book.uses.starts[moved + 1]):
            limits.room[book.uses.rows[cell], 0] -= by * book.uses.values[cell]
            limits.room[book.uses.rows[cell], 1] += by * book.uses.values[cell]
