"""What a proposal is made from in Cboe's style, and the files and fills that it becomes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from tearup.cycle.cycle import Cycle
from tearup.domain.effect import Effect
from tearup.domain.fills import net_qty, split_into_fills
from tearup.domain.firm import PRACTICE_CONTRA, PRACTICE_PARTY
from tearup.domain.series import SeriesArray
from tearup.domain.submission import Submission
from tearup.domain.totals import firm_totals
from tearup.domain.units import Integers
from tearup.formats import stored
from tearup.formats.review import Review, review_of
from tearup.venues.cboe.clearing import FILLS, clearing_files, trade_files
from tearup.venues.cboe.clearing.trades import ClearedTrades
from tearup.venues.cboe.pricing.from_prices import modelled_by
from tearup.venues.cboe.proposal_files import write_proposal_files
from tearup.venues.rulebook import Market, Trades


class CboeMarket(Market):
    def submission(self, firm: str) -> Submission:
        (content,) = self.stored(firm)
        return stored.load_submission(content)

    def write_files(self, folder: Path, firm: str, traded_qty: Integers, token: str) -> Review:
        submission = self.submission(firm)
        write_proposal_files(folder, submission, self.prices, traded_qty, token)
        review = review_of(submission, traded_qty, firm_totals(submission, self.prices, traded_qty))
        contracts = modelled_by(self.prices, self.day, submission.series) if traded_qty.any() else None
        price_cents = self.prices.contract_price_cents(submission.series)
        return replace(review, effect=Effect.of(traded_qty, price_cents, contracts))

    def clearing_files(self, cycle: Cycle, trades: Trades, next_day: date) -> Iterator[tuple[str, Callable[[], bytes]]]:
        assert cycle.decided_at
        series = {firm: submission.series for firm, submission in self.submissions.items()}
        fills = split_into_fills(series, trades, self.prices, self.day, cycle.seed)
        parties = cycle.parties | {PRACTICE_CONTRA: PRACTICE_PARTY}
        return clearing_files(ClearedTrades(self.venue, self.day, cycle.decided_at, fills, parties))

    def clearing_faults(self, read: Callable[[str], bytes], trades: Trades) -> Iterator[str]:
        fills = trade_files.read_fills(read(FILLS))
        traded = {(firm, series): qty for firm in trades for series, qty in self.traded(firm, trades).items()}
        if net_qty(fills) != traded or len({fill.number for fill in fills}) != len(fills):
            yield "The fills do not add up to the approved trades."
        fair = self.prices.trade_price_micros(SeriesArray.of(fill.series for fill in fills)).tolist()
        if fair != [fill.price_micros for fill in fills]:
            yield "A fill is not at its compression price."
