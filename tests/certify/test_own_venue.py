"""Certifying with the user's own venue file."""

import asyncio
import ssl
from decimal import Decimal

import pytest
import trustme
from typer.testing import CliRunner

from examples.reference_member.broker import Broker
from exchange.prices import TickTable
from tests.certify.bench import certify
from venuesim.certify.results import Status
from venuesim.certify.subjects import centre_near
from venuesim.cli import app
from venuesim.client import AsyncSession

# Nothing in it is as the bundled venue has it. It is a Sunday, before the opening.
AWKWARD = """
venue = { comp_id = "XBRU", instruments_file = "sheet.csv" }
clock = { mode = "scaled", speed = 60, start = 2026-03-01T07:00:00 }
tick_tables.shares = [{ from = 0, tick = "0.001" }, { from = 10, tick = "0.005" }]
firms = [{ id = "ACME", limits = { order_quantity = 5 }, protection = { seconds = 1, trades = 1 } }]
[[sessions]]
comp_id = "HOUSE"
role = "market_data"
[[sessions]]
comp_id = "ACME-OMS"
firm = "ACME"
fix_version = "4.4"
dialect = "full"
throttle = { rate = 50, burst = 7 }
[[sessions]]
comp_id = "ACME-OEG"
firm = "ACME"
protocol = "optiq"
logical_access_id = 90
cancel_on_disconnect = false
[[sessions]]
comp_id = "BANK-LP"
firm = "BANK"
role = "lp"
[optiq]
[[groups]]
id = "S"
model = "order_driven"
schedule = { open = 09:00:00, close = 17:30:00 }
auction_band = 0.1
cross_rule = "bmf"
rlp_cap = "block"
[[groups]]
id = "T"
model = "warrants"
rfe = true
refresh_period_ms = 5000
"""
SHEET = """symbol,isin,group,tick,reference_price,lot,lp,lp_min_quantity,expiry
GONE,,S,0.01,20,,,,2026-01-16
SOLB,BE0003470755,S,shares,10.02,25,,,
T1,,T,0.001,0.002,10,BANK,20000,
T2,,T,0.5,300.2,,BANK,,
T3,,T,0.01,4,,BANK,,
"""
SHARES_ONLY = """
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "PENNY", group = "E1", tick = "0.01", reference_price = "0.05" }]
sessions = [{ comp_id = "ME", reset_on_logon = true, lenient = true, password = "sesame" }]
"""
WARRANTS_ONLY = """
groups = [{ id = "E1", model = "warrants" }]
instruments = [{ symbol = "W", group = "E1", tick = "0.01", reference_price = "1", lp = "LP" }]
sessions = [{ comp_id = "LP", role = "lp" }]
"""


@pytest.fixture
def venue_file(tmp_path):
    def write(text):
        (tmp_path / "sheet.csv").write_text(SHEET)
        path = tmp_path / "venue.toml"
        path.write_text(text)
        return path

    return write


def excused(run):
    assert run.is_certified, {case.id: case.reason for case in run.cases if case.status is not Status.PASSED}
    return {case.id: case.reason for case in run.cases if case.status is Status.NOT_APPLICABLE}


def steps_of(run, case_id):
    return [step.text for case in run.cases if case.id == case_id for step in case.steps]


async def test_each_profile_is_fitted_to_an_awkward_venue(venue_file):
    venue = venue_file(AWKWARD)
    broker, optiq, midpoint, rlp, feed = await asyncio.gather(
        certify("broker", venue=venue),
        certify("broker", venue=venue, protocol="optiq"),
        *(certify(name, venue=venue) for name in ("midpoint", "rlp", "feed")),
    )
    issuer = await certify("issuer", venue=venue)

    assert excused(broker) == excused(midpoint) == excused(feed) == excused(issuer) == {}
    assert excused(optiq)["cancel-on-disconnect"] == "ACME-OEG has cancel_on_disconnect = false"
    assert excused(rlp) == {"block-cross": "group S has the bmf cross rule, which takes no exception"}
    # The nearest centre with 20 equal ticks on each side is 9.98, and the bid is 10 below it.
    assert steps_of(broker, "expiry")[0] == "Buy 2500 SOLB at 9.970."
    assert (
        "2 times over. Your session may send 50 messages a second, and 7" in steps_of(broker, "throttle")[0]
    )
    assert "T1 0.006 to 0.010, 40000 a side; T2 299.5 to 300.5, 1000" in steps_of(issuer, "bulk-quote")[0]
    assert "within 5000 ms" in next(case.title for case in issuer.cases if case.id == "rfe")
    assert "Supplied: a mid-point book for SOLB." in midpoint.notes
    assert "Supplied: rlp = true for firm ACME." in rlp.notes
    assert any("It is S without price bands" in note for note in broker.notes)


async def test_what_a_file_lacks_is_supplied_or_excuses_its_cases(venue_file):
    venue = venue_file(WARRANTS_ONLY)
    issuer, broker = await certify("issuer", venue=venue), await certify("broker", venue=venue, only=["fill"])

    assert excused(issuer) == {"rfe": "firm LP has no further warrant in a group with rfe = true"}
    assert [note for note in issuer.notes if "FR0010000002" in note]
    assert broker.counts[Status.PASSED] == 1
    assert [note.split(",")[0] for note in broker.notes if note.startswith("Supplied")] == [
        "Supplied: session BROKER1",
        "Supplied: FR0000000001",
    ]


class Terse(Broker):
    """It has a password and TLS, and its replaces say only what changes."""

    tls = None

    def new_session(self, comp_id, target):
        return AsyncSession(self.address("fix"), comp_id, target=target, password="sesame", tls=self.tls)

    async def send(self, type, client_id, terms):
        if type == "G":
            old = self.orders[client_id].terms
            terms = {tag: value for tag, value in terms.items() if tag in (54, 55) or value != old.get(tag)}
        await super().send(type, client_id, {**terms, 7777: "ours"})


async def test_a_lenient_member_with_a_password_is_certified_over_tls(venue_file, tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "fix.pem")
    monkeypatch.setattr(Terse, "tls", ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    authority.configure_trust(Terse.tls)
    tls = 'fix = { tls_certificate = "fix.pem", tls_key = "fix.pem" }'
    (tmp_path / "own.yaml").write_text("steps: [{$other: sell 5 @ 0.30 as s1}, {expect $other: ack s1}]")
    run = await certify("broker", Terse, venue=venue_file(SHARES_ONLY + tls), cases=[tmp_path / "own.yaml"])

    why = "the venue file has no warrant that the case can use"
    assert excused(run) == {"reserved-instrument": why, "one-side-notices": why}
    assert steps_of(run, "expiry")[0] == "Buy 100 PENNY at 0.11."


async def test_a_session_that_resets_at_each_logon_is_told_to(venue_file):
    venue = venue_file(SHARES_ONLY.replace(', password = "sesame"', ""))
    run = await certify("session", venue=venue, only=["reconnect", "venue-logout", "logout"])

    assert (run.counts[Status.PASSED], run.counts[Status.NOT_APPLICABLE]) == (2, 1)


async def test_an_instrument_may_go_by_its_isin(venue_file):
    class ByIsin(Broker):
        def terms(self, **instruction):
            return super().terms(**instruction) | {55: "[N/A]", 48: "BE0003470755", 22: 4}

    run = await certify("broker", ByIsin, venue=venue_file(AWKWARD), only=["fill"])
    assert run.counts[Status.PASSED] == 1


@pytest.mark.parametrize(
    ("reference", "centre"), [("5.0005", "5"), ("0.003", "0.021"), ("9.99", "9.98"), ("10.09", "10.1")]
)
def test_the_cases_prices_keep_to_one_tick_size(reference, centre):
    grid = TickTable([(Decimal(0), Decimal("0.001")), (Decimal(10), Decimal("0.005"))])
    assert centre_near(grid.scaled(Decimal(reference)), grid, 20) == grid.scaled(Decimal(centre))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["broker", "--comp-id=ACME-OMZ"], 'did you mean "ACME-OMS"'),
        (["issuer", "--comp-id=ACME-OMS"], 'has role = "broker", and profile issuer needs "lp"'),
        (["rlp", "--comp-id=ACME-OEG"], "profile rlp cannot be taken over that"),
        (["broker", "--comp-id=ACME-OEG", "--dialect=plain"], "the options are for the other protocol"),
        (["broker", "--logical-access-id=5"], "no broker session has 5"),
        (["broker", "--symbol=SOLV"], 'did you mean "SOLB"'),
        (["broker", "--symbol=GONE"], "has no part for GONE"),
        (["broker", "--fix-port=8080"], "is also fix.port"),
    ],
)
def test_an_option_that_does_not_fit_the_file_is_named(arguments, words, venue_file):
    result = CliRunner().invoke(app, ["certify", *arguments, f"--venue={venue_file(AWKWARD)}"])
    assert result.exit_code == 2
    assert words in " ".join(result.output.split())
