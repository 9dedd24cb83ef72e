"""What each report should say, by docs/pcs-cgm.md and with none of the service's code. It knows only futures."""

from datetime import datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

CHICAGO = ZoneInfo("America/Chicago")
RISK = 6000  # of one future that has a settlement price
UNREAD = "unread"  # all that the report says of a late or broken file


class Sent(NamedTuple):
    kind: str
    name: str  # empty for a manual adjustment
    at: datetime  # by S3's clock
    entries: tuple  # PCS: (contract, long). CGM: (contract, account, long, short). None if the file is broken

    @property
    def report(self):
        stamp = f"{self.at.astimezone(CHICAGO):%Y%m%d%H%M%S}"
        return f"{self.kind}/REPORT_{self.name[:-4]}.csv" if self.name else f"pcs/MANUAL_ADJ_REPORT_{stamp}.csv"


def deadlines(day):
    """For a day that is followed by a business day."""
    moments = {"pcs": (day, time(19, 30)), "cgm": (day, time(20)), "morning": (day + timedelta(1), time(8))}
    return {name: datetime.combine(*moment, CHICAGO) for name, moment in moments.items()}


class Model:
    """One member's customer account. `gross` is each contract's long and short."""

    def __init__(self, day, gross, sent):
        self.gross, self._due = gross, deadlines(day)
        self.sent = sorted(sent, key=lambda one: (one.at, one.kind == "cgm", one.name))

    def deadline_of(self, sent):
        met = [name for name in (["pcs", "morning"] if sent.kind == "pcs" else ["cgm"]) if sent.at < self._due[name]]
        return met[0] if met else None

    def is_valid(self, contract, long):
        gross_long, gross_short = self.gross.get(contract, (-1, 0))
        return max(gross_long - gross_short, 0) <= long <= gross_long

    def replies(self):
        """By name, each report that answers a file or an adjustment."""
        found = {}
        for count, sent in enumerate(self.sent, start=1):
            so_far, is_read = self.sent[:count], sent.entries and self.deadline_of(sent)
            if not is_read:
                found[sent.report] = UNREAD
            elif sent.kind == "pcs":
                found[sent.report] = [(*entry, self.is_valid(*entry)) for entry in sent.entries]
                reprocesses = self._longs([sent])
            else:
                found[sent.report] = self._balances(self._in_time(so_far, "pcs", "cgm"))
                found.pop(_reprocessed(sent), None)
                reprocesses = self._longs(self._in_time(so_far, "morning"))
            if is_read and reprocesses and (standing := self._standing(so_far)):
                found[_reprocessed(standing)] = self._balances(so_far)
        return found

    def finals(self):
        """The final PCS reports, and the final CGM reports, oldest first."""
        evening, every = self._in_time(self.sent, "pcs", "cgm"), self._in_time(self.sent, *self._due)
        again = [every] * bool(self._longs(self._in_time(self.sent, "morning")))
        pcs = [evening] * bool(self.gross or self._in_time(self.sent, "pcs")) + again
        cgm = [evening] * bool(self.gross or evening) + again
        return [self._netted(one) for one in pcs], [self._balances(one) for one in cgm]

    def margin(self, priced):
        """`priced` are the contracts that have a settlement price. With any other at risk there is no figure."""
        _, rows = self._balances(self._in_time(self.sent, "pcs", "cgm"))
        at_risk = [
            (contract, long + short if account == "NAKED" else abs(long - short))
            for (contract, account), (long, short) in rows.items()
        ]
        if any(size for contract, size in at_risk if contract not in priced):
            return None
        return RISK * sum(size for _, size in at_risk)

    def _in_time(self, sent, *names):
        return [one for one in sent if self.deadline_of(one) in names]

    def _longs(self, sent):
        counted = (one for one in self._in_time(sent, "pcs", "morning") if one.entries)
        return {entry[0]: entry[1] for one in counted for entry in one.entries if self.is_valid(*entry)}

    def _netted(self, sent):
        longs = self._longs(sent)
        return {
            contract: (longs.get(contract, long), short - long + longs.get(contract, long))
            for contract, (long, short) in self.gross.items()
        }

    def _standing(self, sent):
        return next((one for one in self._in_time(sent, "cgm")[::-1] if one.entries), None)

    def _balances(self, sent):
        """Whether the CGM file is void, and by contract and account what is margined."""
        file = self._standing(sent)
        after = sent[max(at for at, one in enumerate(sent) if one is file) :] if file else []
        is_void = bool(self._longs(self._in_time(after, "pcs")))
        rows = {entry[:2]: entry[2:] for entry in (file.entries if file and not is_void else ())}
        for contract, sides in self._netted(sent).items():
            told = [sum(gross[side] for key, gross in rows.items() if key[0] == contract) for side in (0, 1)]
            rows[contract, "NAKED"] = tuple(max(side - part, 0) for side, part in zip(sides, told, strict=True))
        return is_void, {key: gross for key, gross in rows.items() if any(gross)}


def _reprocessed(sent):
    return sent.report.replace(".csv", "_REPROCESSED.csv")
