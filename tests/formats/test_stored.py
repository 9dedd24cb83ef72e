import pytest

from tearup.domain.listing import UNPRICED
from tearup.domain.proposal import Proposal
from tearup.domain.series import SeriesArray
from tearup.domain.shortfall import BlamedLimit, Shortfall
from tearup.domain.solve_log import Budget, Objective, SolveLog, StageEnd
from tearup.errors import Refused
from tearup.formats import parquet, stored
from tests.builders import call, integers, prices, put, submission

BOOK = submission(
    {call(3900): (5, 1.25, 7), put(3902.5): (0, 0, 0), call(3900, option_class="SPXW"): (-2, 3, 4)},
    {"delta": (-1e30, 5, [0.000001, 0, -2]), "unused": (0, 0, [0, 0, 0]), "vega": (0, 1, [3, 0, 1e9])},
    max_cost=1e25,
    max_cost_benefit=0.000125,
)
PRICES = prices({call(3900): 214.06, put(3900): None})


@pytest.mark.parametrize("book", [BOOK, submission({call(1): (1, 0, 0)}), submission({})])
def test_a_submission_comes_back_whole(book):
    assert stored.load_submission(stored.dump_submission(book)) == book


def test_prices_come_back_whole():
    loaded = stored.load_prices(stored.dump_prices(PRICES))
    asked = SeriesArray.of([put(3900), call(3900), call(3900, option_class="SPXW")])
    assert loaded.contract_price_cents(asked).tolist() == [UNPRICED, 2_140_600, UNPRICED]
    assert loaded.trade_price_micros(asked).tolist() == [UNPRICED, 214_060_000, UNPRICED]


def test_a_stored_listing_holds_no_price():
    data = stored.dump_listing(PRICES.listing)
    assert stored.load_listing(data).series == PRICES.listing.series
    assert parquet.read_table("listing", data)[0].column_names == [
        *("class", "expiry", "strike_micros", "put_call", "multiplier")
    ]


def test_a_proposal_comes_back_whole():
    proposal = Proposal({"A": integers([0, -3]), "B": integers([3]), "C": integers([0])}, 10**30, 10**31, 0.9, 2**63)
    loaded = stored.load_proposal(stored.dump_proposal(proposal))
    assert {firm: qty.tolist() for firm, qty in loaded.traded_qty.items()} == {"A": [0, -3], "B": [3], "C": [0]}
    assert (loaded.benefit_cents, loaded.bound_cents, loaded.gap, loaded.seed) == (10**30, 10**31, 0.9, 2**63)
    assert (loaded.trading_firms, loaded.contracts) == (["A", "B"], 6)


def test_a_proposals_blame_and_log_come_back_whole():
    stage = StageEnd("some stage", 1.5, 1.25, 40, 7, 10.5, 12.0, ("0:2", "1:cost"), 3)
    log = SolveLog(1, Budget(work=2.5, gap_target=0.001), Objective.NORMALISED, "stalled", (stage,))
    blamed = BlamedLimit("A", "=gamma", 2), BlamedLimit("B", "cost")
    proposal = Proposal({"A": integers([0])}, 0, 9, 1.0, 1, Shortfall.TIGHT_LIMITS, blamed=blamed, log=log)

    loaded = stored.load_proposal(stored.dump_proposal(proposal))

    assert (loaded.blamed, loaded.log) == (blamed, log)


def test_a_file_from_a_later_release_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(parquet, "FORMAT_VERSION", parquet.FORMAT_VERSION + 1)
        data = stored.dump_submission(BOOK)
    with pytest.raises(Refused, match="later release"):
        stored.load_submission(data)


@pytest.mark.parametrize("data", [b"", b"class,expiry", stored.dump_prices(PRICES)], ids=["empty", "text", "prices"])
def test_another_kind_of_file_is_refused(data):
    with pytest.raises(Refused, match="not a stored submission"):
        stored.load_submission(data)
