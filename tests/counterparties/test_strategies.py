"""The strategies with no sockets, and the section that sets them up."""

from decimal import Decimal

import pytest

from venuesim.client import Message
from venuesim.counterparties.plan import players
from venuesim.settings import SettingsError, load, sandbox_path

SANDBOX = sandbox_path().read_text()
LP = 'session = "SIMLP"'


def message(type, fields):
    return Message([(35, type), *((tag, str(value)) for tag, value in fields.items())])


def enter(strategy, phase):
    notices = [message("h", {336: group, 58: phase}) for group in ("W1", "W2", "E1", "F1")]
    return [request for notice in notices for request in strategy.receive(notice, 0)]


def quotes(requests, symbol):
    """Each entry for the symbol, as its bid, bid size, offer and offer size."""
    return [
        tuple(value for _, value in fields[at + 1 : at + 5])
        for type, fields in requests
        for at, field in enumerate(fields)
        if type == "UB" and field == (55, symbol)
    ]


@pytest.fixture
def started(tmp_path):
    def strategies(old="", new=""):
        (tmp_path / "venue.toml").write_text(SANDBOX.replace(old, new))
        result = [player.strategy for player in players(load(tmp_path / "venue.toml"))]
        for strategy in result:
            list(strategy.start("T"))
        return result

    return strategies


def test_the_same_seed_gives_the_same_decisions(started):
    def decisions(seed):
        return [
            enter(strategy, "continuous") + [request for now in range(300) for request in strategy.step(now)]
            for strategy in started("seed = 1", f"seed = {seed}")
        ]

    assert decisions(7) == decisions(7)
    assert all(one != other for one, other in zip(decisions(7), decisions(8), strict=True))


def test_nobody_sends_anything_while_closed(started):
    for strategy in started():
        assert enter(strategy, "closed") + [each for now in range(100) for each in strategy.step(now)] == []


def test_a_call_and_a_put_move_oppositely(started):
    lp = started()[0]
    enter(lp, "continuous")
    moves = []
    for now in range(0, 3000, 100):
        requests = list(lp.step(now))
        for call, put in zip(quotes(requests, "NOVA-C60"), quotes(requests, "NOVA-P60"), strict=False):
            moves.append((Decimal(call[0]) - Decimal("0.91")) * (Decimal(put[0]) - Decimal("0.53")))
    assert max(moves) <= 0 and min(moves) < 0


def test_bulk_quotes_keep_to_the_limit(started):
    lp = started('id = "W1"', 'id = "W1"\nmax_bulk_quotes = 2')[0]
    assert [dict(fields)[295] for _, fields in enter(lp, "continuous")] == [2, 2, 1, 2]


def test_the_lp_sells_out_into_bid_only_and_comes_back(started):
    lp = started()[0]
    enter(lp, "continuous")
    list(lp.receive(message("8", {55: "NOVA-C60", 54: 2, 32: 10_000}), 0))
    requests = list(lp.receive(message("UL", {55: "NOVA-C60", 9939: "X"}), 0))
    assert [type for type, _ in requests] == ["UB", "UO", "UB"]
    assert (9970, "A") in requests[1].fields
    assert quotes(requests, "NOVA-C60") == [(None, 0, None, 0), ("0.91", 5000, None, 0)]
    assert [quote[1::2] for quote in quotes(lp.step(31), "NOVA-C60")] == [(5000, 5000)]


def test_a_worthless_warrant_is_offered_only(started):
    requests = enter(started('reference_price = "0.03"', 'reference_price = "0.01"')[0], "continuous")
    assert [dict(fields)[9970] for type, fields in requests if type == "UO"] == ["V"]
    assert quotes(requests, "NOVA-C80")[-1] == (None, 0, "0.02", 5000)


@pytest.mark.parametrize(
    ("ignore", "change", "bids"), [(100, 0, set()), (0, 0, {"1.77"}), (0, 100, {"1.76", "1.78"})]
)
def test_rfes_are_ignored_confirmed_or_changed(started, ignore, change, bids):
    lp = started(LP, f"{LP}\nrfe_ignore = {ignore}\nrfe_change = {change}")[0]
    enter(lp, "continuous")
    answers = [each for _ in range(20) for each in lp.receive(message("UM", {55: "HELIX-TL170"}), 0)]
    assert {quote[0] for quote in quotes(answers, "HELIX-TL170")} == bids


def test_a_brokers_open_orders_are_bounded(started):
    broker = started()[2]
    requests = enter(broker, "continuous") + [each for step in range(5000) for each in broker.step(step / 10)]
    lasting = [type for type, fields in requests if (55, "NOVA") in fields and (59, 3) not in fields]
    assert 6 <= lasting.count("D") - lasting.count("F") <= 24


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ('session = "SIMPL"', 'lps[1].session: unknown session "SIMPL"; did you mean "SIMLP"?'),
        ('session = "BROKER1"', 'lps[1].session: "BROKER1" has role = "broker", and this needs "lp"'),
        (f'{LP}\nsymbols = ["NOVA"]', 'lps[1].symbols[1]: firm "SIMLP" is not the lp of "NOVA"'),
        (f"{LP}\n[[counterparties.lps]]\n{LP}", 'lps[2].session: an earlier entry also has "SIMLP"'),
        (f"{LP}\nrfe_ignore = 90", "lps[1]: rfe_ignore (90) and rfe_change (20) exceed 100"),
    ],
)
def test_a_bad_entry_is_refused_with_its_key_and_cause(started, new, expected):
    with pytest.raises(SettingsError) as refusal:
        started(LP, new)
    assert str(refusal.value).endswith(f"counterparties.{expected}")
