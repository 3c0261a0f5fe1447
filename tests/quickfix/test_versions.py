"""QuickFIX in each version, with only the settings that it cannot start without. A Reject fails a test.

One engine serves them all, since it takes seconds to load the stock dictionary of FIX 5.0.
"""

import pytest

from tests.quickfix.conftest import Engine, EngineSession, own_dictionary
from tests.quickfix.days import CALL, PUT, SHARE, TURBO, play_a_day
from tests.support.fix import BUY, SELL, midpoint, rlp, timestamp
from tests.support.process import MANUAL_CLOCK, START_SECONDS
from tests.support.venues import session, shipped
from tests.support.versions import STOCK_FILES, stock_folder

SUFFIXES = {"4.2": "42", "4.4": "44", "5.0sp2": "50"}
# Beside the sandbox's STOCK logins. The engine has the venue's dictionary for those that begin with OWN.
LOGINS = {
    "COPY": ('firm = "STOCK{}"', 'role = "drop_copy"', 'dialect = "plain"'),
    "QUOTES": ('firm = "ISSUER"', 'role = "lp"', 'dialect = "plain"'),
    "PRICES": ('role = "market_data"', 'dialect = "plain"'),
    "MISMATCHED": ('dialect = "full"',),
    "OWN": ('firm = "BROKER1"', 'dialect = "full"'),
    "OWN_QUOTES": ('firm = "ISSUER"', 'role = "lp"', 'dialect = "full"'),
}
VENUE_FILE = (shipped("sandbox.toml") + MANUAL_CLOCK) + "".join(
    session(name + suffix, f'fix_version = "{version}"', *(key.format(suffix) for key in keys))
    for version, suffix in SUFFIXES.items()
    for name, keys in LOGINS.items()
)
DEFAULTS = """
[DEFAULT]
ConnectionType=initiator
TargetCompID=VENUE
SocketConnectHost={}
SocketConnectPort={}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
FileStorePath=store
"""
VERSION_SETTINGS = {
    "4.2": "BeginString=FIX.4.2\nDataDictionary={}",
    "4.4": "BeginString=FIX.4.4\nDataDictionary={}",
    "5.0sp2": "BeginString=FIXT.1.1\nDefaultApplVerID=9\nAppDataDictionary={}\nTransportDataDictionary={}",
}
PARTY = {453: 1, 448: "TRADER7", 447: "D", 452: 11, 802: 1, 523: "DESK", 803: 9}

pytestmark = pytest.mark.parametrize("version", SUFFIXES)


@pytest.fixture(scope="module")
def engine(initiator, shared_process, tmp_path_factory):
    """All its sessions are logged out."""
    stock, folder = stock_folder().resolve(), tmp_path_factory.mktemp("engine")
    text = DEFAULTS.format(*shared_process(VENUE_FILE).fix_address)
    for version, suffix in SUFFIXES.items():
        own = folder / f"venuesim{suffix}.xml"
        own.write_bytes(own_dictionary("--fix-version", version))
        for name in ("STOCK", *LOGINS):
            dictionary = own if name.startswith("OWN") else stock / STOCK_FILES[version][-1]
            settings = VERSION_SETTINGS[version].format(dictionary, stock / "FIXT11.xml")
            text += f"[SESSION]\nSenderCompID={name}{suffix}\n{settings}\n"
    (folder / "settings.cfg").write_text(text)
    engine = Engine(initiator, folder / "settings.cfg")
    try:
        for comp_id in engine.events:
            each = EngineSession(engine, comp_id, None)
            each.wait_for("logon", START_SECONDS)
            each.drop()
        yield engine
    finally:
        engine.kill()


@pytest.fixture
def market(engine, open_venue):
    return open_venue(VENUE_FILE, symbol=SHARE)


@pytest.fixture
def join(engine, market, version):
    """`join("STOCK")` is that login of the test's version, logged on from number 1."""
    sessions = []
    engine.traffic.clear()

    def log_on(name, symbol=SHARE):
        sessions.append(EngineSession(engine, name + SUFFIXES[version], symbol))
        sessions[-1].command("forget")
        sessions[-1].log_on()
        return sessions[-1]

    yield log_on
    for each in sessions:
        each.drop()
    assert [message for _, message in engine.traffic if message.type == "3"] == []


def picked(messages, *tags):
    return [message.pick(*tags) for message in messages]


def missed(member):
    """Logs on again, and returns what the engine then recovers, gap fills aside."""
    assert int(member.log_on()[34]) > 1
    return [message for message in member.sync() if message.type != "4"]


def all_again(member):
    """The application messages in a resend of the whole day."""
    member.drop()
    member.command("rewind", 1)
    messages = missed(member)
    assert {message[43] for message in messages} <= {"Y"}
    return messages


def mass_quote(issuer, quote_id, *entries):
    """Each entry is (symbol, bid, offer), for 100."""
    fields = [
        (117, quote_id),
        (296, 1),
        (302, "SET"),
        (311, "ACME"),
        (304, len(entries)),
        (295, len(entries)),
    ]
    for number, (symbol, bid, offer) in enumerate(entries, 1):
        fields += [(299, f"E{number}"), (55, symbol), (132, bid), (133, offer), (134, 100), (135, 100)]
    issuer.send("i", fields)


def test_a_stock_login_trades_on_the_sandbox_and_comes_back_with_its_numbers(join, version):
    broker = join("STOCK")
    order = broker.buy(10, "48")
    assert picked(broker.sync(), 11, 39) == [(order, "0")]

    broker.command("logout")
    assert broker.receive().type == "5"
    broker.wait_for("logout")
    assert broker.log_on().pick(34, 141) == ("5", None)

    other = broker.sell(10, "48")
    assert set(picked(broker.sync(), 11, 39)) == {(other, "0"), (other, "2"), (order, "2")}


def test_the_engine_does_reject_what_its_dictionary_lacks_and_the_log_has_the_cure(engine, market, join):
    broker, logged = join("MISMATCHED"), len(market.process.log)

    broker.buy(10, "48")

    with pytest.raises(AssertionError, match=r"QuickFIX rejected .*\|371=21004\|"):
        broker.sync()
    broker.sync()
    engine.traffic.clear()
    lines = market.process.log[logged:].splitlines()
    assert [line for line in lines if "21004" in line and "plain" in line], lines


def test_a_brokers_day(market, join, version):
    broker, copy, other = join("STOCK"), join("COPY"), market.logon("BROKER2")
    is_42 = version == "4.2"
    party, day = {} if is_42 else PARTY, []

    def told(*tags):
        day.extend(messages := broker.sync())
        return picked(messages, *tags)

    first = broker.buy(100, "47.90", tags={1: "ACCOUNT", 115: "CLIENT", 50: "DESK"} | party)
    assert told(150, 128, 57, 448, 523) == [("0", "CLIENT", "DESK", party.get(448), party.get(523))]
    order = broker.replace(first, BUY, 80, "48", tags={1: "ACCOUNT"} | party)
    assert told(150, 39, 41) == [("5", "5" if is_42 else "0", first)]
    other.sell(30, "48")
    other.sync()
    assert told(150, 39, 32, 448) == [("1" if is_42 else "F", "1", "30", party.get(448))]

    copies = copy.sync()
    broker.drop()
    copy.drop()
    other.sell(20, "48")
    other.sync()
    day += missed(broker)
    assert day[-1].pick(43, 11, 32, 14) == ("Y", order, "20", "50")
    copies += missed(copy)
    assert picked(copies, 17) == picked(day, 17)
    if is_42:
        assert set(picked(copies, 109, 453)) == {(broker.comp_id, None)}
    else:
        parties = copies[-1].group(453, 448, 447, 452, 802, 523, 803)
        assert parties[1:] == [{448: broker.comp_id, 447: "D", 452: "3"}]

    market.post("/api/trades/1/bust")
    market.post("/api/trades/2/correct", price="47.99", quantity=15)
    broker.status(order, BUY)
    broker.status("UNKNOWN", BUY)
    kinds = told(20 if is_42 else 150, 14)
    assert kinds == list(zip("1233" if is_42 else "HGII", ("20", "15", "15", "0"), strict=True))

    broker.buy(10, "47.905", tags=party)
    broker.buy(10, "47", symbol="UNLISTED")
    broker.buy(10, "47", tags={18: "G"})
    broker.buy(10, "47", tags={11: order})
    assert told(150, 103) == [("8", "0"), ("8", "1"), ("8", "0"), ("8", "6")]
    broker.cancel(order, BUY)
    broker.cancel(order, BUY)
    broker.replace("UNKNOWN", BUY, 10, "47")
    broker.send("Q", {37: day[0][37], 17: "1B", 127: "D", 55: SHARE, 54: BUY, 38: 80})
    broker.send("K", {66: "A LIST", 60: timestamp()})
    assert told(35, 150, 434) == [("8", "4", None), ("9", None, "1"), ("9", None, "2"), ("j", None, None)]

    broker.order("5", 10, "48.10", tags={59: 6, 126: "20260302-07:00:30"})
    broker.buy(10, "47", tags={210: 5})
    assert told(150, 54) == [("0", "5"), ("0", BUY)]
    market.advance(31)
    broker.send("g", {335: "PHASE", 263: 0, 1300 if version == "5.0sp2" else 336: "E1"})
    assert told(35, 150) == [("8", "C"), ("h", None)]

    if not is_42:
        buyer = [(54, BUY), (11, "BUYER"), *party.items(), (1, "ONE"), (38, 10)]
        seller = [(54, SELL), (11, "SELLER"), (1, "TWO"), (38, 10)]
        for cross_id, cross_type in (("REFUSED", 2), ("DONE", 1)):
            sides = [(tag, cross_id + value if tag == 11 else value) for tag, value in buyer + seller]
            terms = [(55, SHARE), (60, timestamp()), (40, 2), (44, "48")]
            broker.send("s", [(548, cross_id), (549, cross_type), (550, 0), (552, 2), *sides, *terms])
        assert told(548, 150, 1) == [
            (*outcome, account) for outcome in (("REFUSED", "8"), ("DONE", "F")) for account in ("ONE", "TWO")
        ]
        broker.send("AF", {584: "OPEN", 585: 7})
        assert told(150, 584, 911, 912) == [("I", "OPEN", "1", "Y")]
        broker.send("q", {11: "NOWHERE", 530: 1, 55: "UNLISTED", 60: timestamp()})
        broker.send("q", {11: "ALL", 530: 7, 60: timestamp()})
        assert set(told(35, 531, 150)) == {("r", "0", None), ("r", "7", None), ("8", None, "4")}

    assert picked(all_again(broker), 34, 122) == [(m[34], m.get(122) or m[52]) for m in day]
    copies += copy.sync()
    assert picked(all_again(copy), 34, 17) == picked(copies, 34, 17)


def test_an_issuers_day(market, join, version):
    issuer, broker = join("QUOTES"), market.logon("BROKER2")
    is_42 = version == "4.2"
    day = []

    def told():
        broker.sync()
        day.extend(messages := issuer.sync())
        return messages

    told()
    mass_quote(issuer, "OPEN", (CALL, "0.10", "0.20"), (PUT, "0.805", "0.905"))
    mass_quote(issuer, "TURBO", (TURBO, "2.48", "2.52"))
    partly, wholly = (message for message in told() if message.type == "b")
    assert partly.pick(117, 297, 302) == ("OPEN", "0", "SET")
    assert partly.group(295, 299, 55, 368) == [{299: "E2", 55: PUT, 368: "8"}]
    assert wholly.pick(117, 297, 296) == ("TURBO", "0", None)

    broker.buy(10, "2.52", symbol=TURBO)
    (request,) = told()
    assert request.pick(35, 55, 58) == ("R", TURBO, None if is_42 else "RFE")
    assert request[131].startswith("RFE-")
    mass_quote(issuer, "CONFIRM", (TURBO, "2.48", "2.52"))
    assert set(picked(told(), 35, 32)) == {("b", None), ("8", "10")}

    issuer.drop()
    broker.buy(40, "0.20", symbol=CALL)
    broker.sync()
    day += missed(issuer)
    assert day[-1].pick(35, 43, 32, 151) == ("8", "Y", "40", "60")

    issuer.send("a", {55: CALL})
    issuer.send("a", {55: PUT})
    standing, none = told()
    assert standing.pick(35, 117, 134, 135) == ("S" if is_42 else "AI", "OPEN", "100", "60")
    assert none.pick(35, 297) == (("b", "5") if is_42 else ("AI", "9"))

    broker.buy(60, "0.20", symbol=CALL)
    (request,) = (message for message in told() if message.type == "R")
    assert (request[55], request[131][:4]) == (CALL, "AFQ-")

    issuer.send("Z", {117: "ONE", 298: 1, 295: 1, 55: TURBO})
    issuer.send("Z", {117: "TYPE", 298: 2, 295: 0})
    issuer.send("Z", {117: "ALL", 298: 4, 295: 0 if is_42 else None})
    answers = [message.pick(117, 297) for message in told() if message.type == "b"]
    assert answers == [("ONE", "1"), ("TYPE", "5"), ("ALL", "4")]
    assert market.book(CALL) == market.book(TURBO) == ([], [])

    assert picked(all_again(issuer), 35, 34) == [m.pick(35, 34) for m in day if m.type != "R"]


def test_a_day_in_the_full_dialect_passes_the_venues_own_dictionary(engine, market, join, version):
    broker, issuer = join("OWN", CALL), join("OWN_QUOTES", CALL)

    received = play_a_day(market, broker, issuer, version)
    broker.buy(10, "47.99", symbol=SHARE, tags={21015: 2, 2362: 7, 6399: 2})
    broker.sell(10, "48.01", symbol=SHARE)
    broker.buy(50, symbol=SHARE, tags=midpoint(minimum=10))
    broker.sell(50, symbol=SHARE, tags=midpoint())
    broker.buy(50, symbol="WINJ26", tags=rlp())
    received += (dialect := broker.sync())

    assert {*"89hjr", "UJ", "UL", "UM", "UP", "UV"} <= engine.types("in")
    assert picked(dialect, 39, 40, 21010) == [
        *[("0", "2", None)] * 2,
        *[("0", "P", None)] * 2,
        *[("2", "P", "33")] * 2,
        ("0", "W", None),
    ]
    assert picked(all_again(broker), 34) == [m.pick(34) for m in received if m.type != "UV"]


def test_a_market_data_subscription(market, join, version):
    prices, broker = join("PRICES"), market.logon("BROKER2")

    def told():
        broker.sync()
        return prices.sync()

    def subscribe(request_id, *symbols, update_type=1):
        kinds = [(267, 3), (269, 0), (269, 1), (269, 2)]
        named = [(146, len(symbols)), *((55, symbol) for symbol in symbols)]
        prices.send("V", [(262, request_id), (263, 1), (264, 5), (265, update_type), *kinds, *named])

    def entries(messages, *tags):
        """Of each tag, its values in order."""
        return [[value for m in messages for tag, value in m.fields if tag == wanted] for wanted in tags]

    broker.buy(100, "47.99")
    broker.sell(50, "48.01")
    told()
    subscribe("CHANGES", SHARE, CALL)
    subscribe("NOTHING", "UNLISTED")
    book, empty, refusal = told()
    assert picked([book, empty], 35, 55, 268) == [("W", SHARE, "2"), ("W", CALL, "0")]
    assert entries([book], 269, 270, 271) == [["0", "1"], ["47.99", "48.01"], ["100", "50"]]
    assert refusal.pick(35, 262, 281) == ("Y", "NOTHING", "0")

    broker.buy(20, "48.01")
    broker.sell(100, "47.99")
    changes = told()
    assert {message.type for message in changes} == {"X"}
    assert sorted(zip(*entries(changes, 269, 279, 270), strict=True)) == [
        ("0", "2", "47.99"),
        ("1", "1", "48.01"),
        ("2", "0", "47.99"),
        ("2", "0", "48.01"),
    ]

    prices.send("c", {320: "ONE", 321: 0, 55: SHARE})
    prices.send("c", {320: "NONE", 321: 0, 55: "UNLISTED"})
    prices.send("c", {320: "ALL", 321: 3})
    one, none, *listed = told()
    assert picked([one, none], 35, 323) == [("d", "1"), ("d", "6")]
    assert one.pick(55, 48, 22, 15) == (SHARE, SHARE, "4", "EUR")
    symbols = [message[55] for message in listed]
    assert len(symbols) == VENUE_FILE.count("[[instruments]]")
    if version != "4.2":
        prices.send("x", {320: "LIST", 559: 4})
        prices.send("x", {320: "NONE", 559: 0, 55: "UNLISTED"})
        *fragments, none = told()
        assert entries(fragments, 55) == [symbols]
        assert (fragments[-1][893], none[560]) == ("Y", "2")

    prices.send("e", {324: "STATE", 55: SHARE, 263: 1})
    prices.send("e", {324: "NONE", 55: "UNLISTED", 263: 0})
    statuses = told()
    market.operate("halt")
    market.operate("resume")
    statuses += told()
    assert [message[326] for message in statuses if message.type == "f"] == ["17", "20", "2", "17"]

    # Old prices are not sent again, and the subscription has ended with its connection.
    assert not {message.type for message in all_again(prices)} & {*"WXY"}
    broker.buy(10, "47.98")
    assert told() == []
    subscribe("BOOKS", SHARE, update_type=0)
    assert entries(told(), 35, 271) == [["W"], ["10", "30"]]
    broker.buy(5, "47.98")
    assert entries(told(), 35, 271) == [["W"], ["15", "30"]]
