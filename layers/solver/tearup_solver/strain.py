"""Which limits and groups have resisted settling."""

import numpy as np

from tearup_solver.model import Model
from tearup_solver.problem import Flags, Floats, Integers

_HELPERS = (0.0, 0.1, 0.3, 1.0)  # shares of the legs


class Strain:
    """After how many rounds of its group's last mending each group's own limit was broken."""

    def __init__(self, model: Model) -> None:
        self._model, self._rounds = model, np.zeros(len(model.minimum))

    def note(self, groups: Integers, rows: Integers, rounds: Floats) -> None:
        self._rounds[np.isin(self._model.home, groups)] = 0
        self._rounds[rows] = rounds * (self._model.home[rows] >= 0)

    def blamed(self, broken: Flags, share: float) -> Flags:
        """The limits with over that share of the most strain in a group that is `broken`.

        A breach is passed from limit to limit, so those broken last may only have taken it over.
        """
        home, most = self._model.home, np.zeros(len(self._model.legs_by_group) + 1)  # the last is for shared limits
        np.maximum.at(most, home, self._rounds)
        return np.isin(home, home[broken]) & np.where(most[home] > 0, self._rounds > share * most[home], broken)

    def with_helpers(self, troubled: Integers) -> list[Integers]:
        """These groups alone, then with ever more of those that settled most easily, and last with all."""
        model, sizes = self._model, np.bincount(self._model.group)
        others = np.argsort((1 + np.bincount(model.home + 1, self._rounds, len(sizes) + 1)[1:]) / sizes)
        others = others[~np.isin(others, troubled)]
        counts = np.searchsorted(np.cumsum(sizes[others]) - sizes[others], np.multiply(_HELPERS, model.size))
        return [np.append(troubled, others[:count]) for count in np.unique(counts) if count or len(troubled)]
