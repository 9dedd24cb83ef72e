"""What one firm is sent about a proposal. Nothing of another firm comes in, so nothing of one can go out."""

from pathlib import Path

from tearup.domain.bounds import limits_at_bound
from tearup.domain.listing import UNPRICED, Prices
from tearup.domain.submission import Submission
from tearup.domain.totals import firm_totals
from tearup.domain.units import Integers
from tearup.formats.staging import staged
from tearup.venues.cboe.proposal_files.detail import detail_text
from tearup.venues.cboe.proposal_files.limits import limits_text
from tearup.venues.cboe.proposal_files.trade import trade_text

__all__ = ["write_proposal_files"]


def write_proposal_files(
    folder: Path, submission: Submission, prices: Prices, traded_qty: Integers, token: str
) -> None:
    """Write trade.csv, detail.csv and limits.csv into `folder`, from the firm's part of an audited proposal."""
    if traded_qty.shape != submission.qty.shape:
        raise ValueError("The traded quantities are not those of this submission.")
    if traded_qty[prices.offered_price_cents(submission.series) == UNPRICED].any():
        raise ValueError("A trade has no price on offer, so the proposal was not audited with these prices.")
    totals = firm_totals(submission, prices, traded_qty)
    texts = {
        "trade.csv": trade_text(submission, prices, traded_qty),
        "detail.csv": detail_text(submission, prices, traded_qty, totals, token),
        "limits.csv": limits_text(limits_at_bound(submission, prices, traded_qty, totals)),
    }
    with staged(folder, list(texts)) as drafts:
        for name, text in texts.items():
            with drafts[name].open("wb") as file:
                file.writelines(text)
