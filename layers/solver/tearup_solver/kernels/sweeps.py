"""Tries moves by Metropolis's rule.

A move is a column of changes to variables: legs first, then limits. `room` has two entries for each variable: how far
it can rise, and how far it can fall. A move has two ways, forwards and backwards.
"""

from typing import NamedTuple

import numpy as np

from tearup_solver.kernels.arrays import Columns, Floats, Indices
from tearup_solver.native.calling import kernel

_HOPELESS = 11.0  # temperatures: a move that loses more is never taken
_MOST_DOUBLINGS = 30
_SPELL, _DRIFT = 64, 4  # sweeps; and how many more times one way than the other a move is made if it is going somewhere
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.uint64(1)


class Moves(NamedTuple):
    """Most tries fail, and for the same reason as last time. So each way of a move remembers what last stopped it."""

    changes: Columns
    gain: Floats
    stopper: Indices  # an entry of `room`
    needed: Floats  # of that entry
    keenness: Floats  # the share of its turns that each move takes, within the limits


class Turns(NamedTuple):
    """Room to work in, with a place for each way."""

    chance: Indices  # that it is drawn, in 65,536ths
    made: Indices  # times, in this spell
    drawn: Indices  # ways


def _next(state: np.uint64) -> np.uint64:
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    return state ^ (state << np.uint64(17))


def _accepts(heats: float, state: np.uint64) -> bool:
    """Whether a loss of so many temperatures is taken."""
    return bool(heats <= 0 or (heats < _HOPELESS and (state >> np.uint64(48)) + 0.5 < 65536 * np.exp(-heats)))


def _entry(variable: np.uint32, change: float) -> np.uint64:
    return np.uint64(2) * np.uint64(variable) + np.uint64(change < 0)


def _stopped_at(changes: Columns, move: int | np.uint64, times: float, room: Floats, variables: int) -> np.int64:
    """The first cell that has no room, among those of the first so many variables. -1 if they all have."""
    for cell in range(np.uint64(changes.starts[move]), np.uint64(changes.starts[move + _ONE])):
        change = times * changes.values[cell]
        if changes.rows[cell] >= variables:
            break
        if room[_entry(changes.rows[cell], change)] < abs(change):
            return np.int64(cell)
    return np.int64(-1)


def _remember(moves: Moves, way: np.uint64, cell: np.int64, times: float) -> None:
    change = times * moves.changes.values[cell]
    moves.stopper[way], moves.needed[way] = _entry(moves.changes.rows[cell], change), abs(change)


def _make(changes: Columns, move: int | np.uint64, times: float, room: Floats) -> None:
    for cell in range(np.uint64(changes.starts[move]), np.uint64(changes.starts[move + _ONE])):
        rise, change = _entry(changes.rows[cell], 0.0), times * changes.values[cell]
        room[rise] -= change
        room[rise + _ONE] += change


def _learn(moves: Moves, turns: Turns) -> None:
    """Aims to make each move once in a spell. The easiest would take nearly all the time, going back and forth."""
    for move in range(len(moves.gain)):
        forwards, backwards = float(turns.made[2 * move]), float(turns.made[2 * move + 1])
        made = forwards + backwards if abs(forwards - backwards) < _DRIFT else 2 * min(forwards, backwards)
        moves.keenness[move] = min(1.0, moves.keenness[move] * np.sqrt(2 / (1 + made)))


def _begin_spell(moves: Moves, turns: Turns, temperature: float) -> None:
    for way in range(2 * len(moves.gain)):
        heats = moves.gain[way // 2] / temperature * (1 if way % 2 else -1)
        turns.chance[way] = np.uint32(65536 * moves.keenness[way // 2] * np.exp(-max(heats, 0.0)))
        turns.made[way] = 0


def _draw(moves: Moves, turns: Turns, state: np.uint64) -> np.uint64:
    """Lists the ways that are to be made in this sweep if they fit, and says how many. It has no branch to guess."""
    count = np.uint64(0)
    for move in range(np.uint64(len(moves.gain))):
        dice = (state + move) * _SCATTER
        dice = (dice ^ (dice >> np.uint64(32))) * _SCATTER
        way = move + move + (dice >> np.uint64(63))
        turns.drawn[count] = way
        count += np.uint64((dice >> np.uint64(40)) & np.uint64(65535) < turns.chance[way])
    return count


@kernel
def sweep_within(moves: Moves, turns: Turns, room: Floats, temperature: float, sweeps: int, seed: int) -> None:
    """Gives each move `sweeps` turns, and breaks no limit."""
    state = np.uint64(seed) | _ONE
    for sweep in range(sweeps):
        if sweep % _SPELL == 0:
            if sweep:
                _learn(moves, turns)
            _begin_spell(moves, turns, temperature)
        state = _next(state)
        for turn in range(_draw(moves, turns, state)):
            way = np.uint64(turns.drawn[turn])
            if room[moves.stopper[way]] < moves.needed[way]:
                continue
            move, first = way >> _ONE, 1.0 - 2.0 * (way & _ONE)
            times = first
            while True:
                cell = _stopped_at(moves.changes, move, times, room, len(room))
                if cell >= 0:
                    if times == first:
                        _remember(moves, way, cell, times)
                    break
                _make(moves.changes, move, times, room)
                turns.made[way] += 1
                times, state = 2 * times, _next(state)
                # Now and then it goes on, twice as far.
                if state & np.uint64(3) != 0 or not _accepts(-times * moves.gain[move] / temperature, state):
                    break


@kernel
def sweep_paying(
    moves: Moves, room: Floats, fines: Floats, legs: int, temperature: float, sweeps: int, seed: int
) -> None:
    """The same, but limits can be broken. A variable's `fines` are for a unit over and under, then for any such."""
    state, ways = np.uint64(seed) | _ONE, np.uint64(0)
    for _ in range(sweeps):
        for move in range(np.uint64(len(moves.gain))):
            if not move & np.uint64(63):
                ways = state = _next(state)
            backwards, ways = ways & _ONE, ways >> _ONE
            way = move + move + backwards
            if room[moves.stopper[way]] < moves.needed[way]:
                continue
            times = first = -1.0 if backwards else 1.0
            for _ in range(_MOST_DOUBLINGS):
                cell = _stopped_at(moves.changes, move, times, room, legs)
                if cell >= 0:
                    if times == first:
                        _remember(moves, way, cell, times)
                    break
                loss = _fine(moves.changes, move, times, room, fines) - times * moves.gain[move]
                state = _next(state)
                if not _accepts(loss / temperature, state):
                    break
                _make(moves.changes, move, times, room)
                times *= 2
                if loss > -temperature and state & np.uint64(3) != 0:
                    break


def _fine(changes: Columns, move: int, times: float, room: Floats, fines: Floats) -> float:
    total = 0.0
    for cell in range(np.uint64(changes.starts[move]), np.uint64(changes.starts[move + _ONE])):
        rise, change = _entry(changes.rows[cell], 0.0), times * changes.values[cell]
        up, down = room[rise], room[rise + _ONE]
        if min(up - max(change, 0.0), down + min(change, 0.0)) < 0:
            at = rise + rise
            total += _extra_fine(up, up - change, fines[at], fines[at + np.uint64(2)])
            total += _extra_fine(down, down + change, fines[at + _ONE], fines[at + np.uint64(3)])
    return total


def _extra_fine(room_before: float, room_after: float, for_each_unit: float, flat: float) -> float:
    units = min(room_before, 0.0) - min(room_after, 0.0)
    return for_each_unit * units + flat * (int(room_after < 0) - int(room_before < 0))
