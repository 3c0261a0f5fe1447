"""The counterparties on sessions that are plain, or of a later version."""

from tests.support.launched import eventually
from tests.support.process import VenueProcess
from tests.support.venues import group, session, share, venue_file, warrant

STYLES = {"OLD": 'dialect = "plain"', "MID": 'fix_version = "4.4"', "NEW": 'fix_version = "5.0sp2"'}
TRADERS = "".join(
    warrant(f"{name}-W", "W1", reference="1.00", lp=f"{name}LP")
    + session(f"{name}LP", 'role = "lp"', style)
    + session(name, style, 'order_states = "standard"')
    + f'[[counterparties.lps]]\nsession = "{name}LP"\ninventory = 1\n'
    + f'[[counterparties.brokers]]\nsession = "{name}"\npace = 60\nsymbols = ["{name}-W", "ACME"]\n'
    for name, style in STYLES.items()
)
VENUE = venue_file(group("W1", "rfe = true"), group("E1", model="order_driven"), share("ACME", "E1"), TRADERS)


def test_they_quote_answer_and_trade_with_no_reject(tmp_path):
    with VenueProcess(tmp_path, VENUE) as venue:

        def found(who, query):
            return venue.get(f"/api/messages?session={who}&{query}")["entries"]

        for name in STYLES:
            for who, type in [(name, "G"), (f"{name}LP", "R"), (f"{name}LP", "8")]:
                eventually(lambda who=who, type=type: found(who, f"type={type}"))
            assert found(f"{name}LP", "problems=true") == []
            assert found(name, "type=3") + found(name, "type=j") == []
