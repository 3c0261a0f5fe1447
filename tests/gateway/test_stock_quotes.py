"""An issuer that has nothing but its version's stock messages."""

import pytest

from tests.support.versions import ALL, limit, shown, trading

pytestmark = pytest.mark.parametrize("version", ALL)
GOOD = "55=W|132=9|133=11|134=100|135=100"


def issuing(version, rfe=False, dialect="plain"):
    return trading(rfe, ISSUER={"role": "lp", "fix_version": version, "dialect": dialect}, B={})


def mass_quote(*sets, id="q", more=""):
    """Each set is its entries. They are numbered through, as are the sets."""
    text, number = f"117={id}{more}|296={len(sets)}", 0
    for place, entries in enumerate(sets):
        text += f"|302=S{place}|311=U|304={len(entries)}|295={len(entries)}"
        for entry in entries:
            number += 1
            text += f"|299=E{number}|{entry}"
    return text


def test_a_mass_quote_is_acknowledged_and_trades(version):
    _, issuer, broker = issuing(version)

    assert shown(issuer.ask("i", mass_quote([GOOD], more="|301=0")), 35, 117, 297, 296) == [
        "35=b|117=q|297=0"
    ]
    broker.ask("D", limit("a", price=11, symbol="W"))
    assert shown(issuer.read(), 11, 32, 31) == ["11=q|32=10|31=11.00"]
    assert issuer.ask("i", f"97=Y|{mass_quote([GOOD])}") == []


def test_refused_entries_stand_under_their_sets(version):
    _, issuer, _ = issuing(version)

    (answer,) = issuer.ask(
        "i", mass_quote(["55=X|132=9|134=1"], [GOOD], ["55=Y|132=9|134=1", "55=W|132=9|133=8|134=1|135=1"])
    )

    assert answer.only(297, 296, 302, 295, 299, 55, 368) == (
        "297=0|296=2|302=S0|295=1|299=E1|55=X|368=1|302=S2|295=2|299=E3|55=Y|368=1|299=E4|55=W|368=7"
    )
    assert "X is not listed" in answer.get(58)


@pytest.mark.parametrize(
    ("sets", "cause"), [(([GOOD] * 100, [GOOD] * 51), "151"), (([f"{GOOD}|62=20260302-10:00:00"],), "62")]
)
def test_a_mass_quote_may_be_refused_whole(version, sets, cause):
    venue, issuer, _ = issuing(version)

    (answer,) = issuer.ask("i", mass_quote(*sets))

    assert answer.only(35, 297) == "35=b|297=5" and cause in answer.get(58)
    assert venue.exchange.markets["W"].quotes() == (None, None)


def test_default_sizes_are_honoured(version):
    venue, issuer, _ = issuing(version)

    issuer.ask("i", mass_quote(["55=W|132=9|133=11|135=7"], more="|293=30|294=40"))

    assert [side.leaves for side in venue.exchange.markets["W"].quotes()] == [30, 7]


def test_status_gives_the_open_sizes_or_says_that_there_is_none(version):
    _, issuer, broker = issuing(version)
    is_old = version == "4.2"

    none = "35=b|297=5|300=5" if is_old else "35=AI|117=NONE|297=9"
    assert shown(issuer.ask("a", "55=W"), 35, 117, 297, 300) == [none]
    issuer.ask("i", mass_quote([GOOD]))
    broker.ask("D", limit("a", price=11, symbol="W"))
    issuer.read()
    for symbol in ("W", "[N/A]"):
        assert shown(issuer.ask("a", f"55={symbol}"), 35, 117, 55, 132, 134, 133, 135) == [
            f"35={'S' if is_old else 'AI'}|117=q|55=W|132=9.00|134=100|133=11.00|135=90"
        ]


@pytest.mark.parametrize(("asked", "status"), [("298=1|295=1|55=W", 1), ("298=4|295=0", 4)])
def test_a_cancel_is_answered_and_then_the_venue_asks_for_a_quote(version, asked, status):
    venue, issuer, _ = issuing(version)
    issuer.ask("i", mass_quote([GOOD]))

    answer, request = issuer.ask("Z", f"117=z|{asked}")

    assert answer.only(35, 117, 297) == f"35=b|117=z|297={status}"
    assert request.only(35, 131, 55) == "35=R|131=AFQ-A-1|55=W"
    assert request.get(58) == (None if version == "4.2" else "AFQ A")
    assert venue.exchange.markets["W"].quotes() == (None, None)


@pytest.mark.parametrize("asked", ["298=2|295=0", "298=1|295=2|55=W|55=S", "298=1|295=1|55=X"])
def test_a_cancel_that_cannot_be_done_whole_takes_nothing_out(version, asked):
    venue, issuer, _ = issuing(version)
    issuer.ask("i", mass_quote([GOOD]))

    assert shown(issuer.ask("Z", f"117=z|{asked}"), 35, 297) == ["35=b|297=5"]
    assert None not in venue.exchange.markets["W"].quotes()


def test_the_rfe_is_a_quote_request_that_a_resend_leaves_out(version):
    _, issuer, broker = issuing(version, rfe=True)
    issuer.ask("i", mass_quote([GOOD]))

    broker.ask("D", limit("a", price=11, symbol="W"))

    assert shown(issuer.read(), 35, 131, 55) == ["35=R|131=RFE-1|55=W"]
    assert shown(issuer.ask("2", "7=3|16=0"), 35, 36) == ["35=4|36=4"]


def test_only_a_full_session_has_the_dialects_own_messages(version):
    bulk = "117=q|295=1|55=W|132=9|134=100|133=11|135=100"

    assert shown(issuing(version)[1].ask("UB", bulk), 35, 380) == ["35=j|380=3"]
    _, issuer, _ = issuing(version, dialect="full")
    assert shown(issuer.ask("UB", bulk) + issuer.ask("Z", "117=z|298=4|295=0"), 35) == [
        "35=UJ",
        "35=b",
        "35=UL",
    ]
