"""Puts every firm's benefits on one scale, as Rule 6.10(c)(1) allows."""

from dataclasses import replace

import numpy as np

from tearup_solver import Problem


def normalised(problem: Problem) -> Problem:
    """The same problem with each firm's benefit averaging 1 over the contracts that it has a contra for.

    Positions with no contra are left out of the average, so padding a file with them changes nothing.
    """
    legs = problem.legs
    closable = legs.closable()
    benefit = np.zeros(len(closable))
    for owner in np.unique(legs.owner[closable > 0]):
        own = np.flatnonzero((legs.owner == owner) & (closable > 0))
        if largest := np.abs(legs.benefit[own]).max():
            # A quotient is correctly rounded, so every multiple of a firm's benefits gives the very same floats.
            shares = legs.benefit[own] / largest
            benefit[own] = shares / np.average(np.abs(shares), weights=closable[own])
    return replace(problem, legs=replace(legs, benefit=benefit))
