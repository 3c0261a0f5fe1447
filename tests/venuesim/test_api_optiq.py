"""The control API with Optiq sessions: their list, the inspector, metrics, faults and the ticket."""

import pytest

from tests.support.optiq_connected import ConnectedMember
from tests.support.venues import PLAIN, STANDARD, session
from tests.venuesim.test_api_metrics import scrape

VENUE = (
    STANDARD
    + session("OPTIQ1", 'protocol = "optiq"', "logical_access_id = 7")
    + session("OPTIQLP", 'protocol = "optiq"', "logical_access_id = 8", 'role = "lp"', 'firm = "ISSUER"')
    + "[optiq]\nport = 0\nfeed_port = 0\nsnapshot_port = 0\n"
)


@pytest.fixture
def venue(open_venue):
    return open_venue(VENUE, symbol=PLAIN)


@pytest.fixture
def broker(venue):
    member = ConnectedMember(venue.process, "OPTIQ1", 7)
    yield member
    member.socket.close()


@pytest.fixture
def inspect(venue):
    """The names and summaries of the messages since the test began, oldest first."""
    start = venue.get("/api/messages?limit=0")["last"]

    def look(*keys, **query):
        found = venue.process.http.get("/api/messages", params={"after": start, **query}).json()["entries"]
        keys = keys or ("name", "summary")
        return [tuple(each[key] for key in keys) for each in reversed(found) if each["kind"] in ("in", "out")]

    return look


def test_sessions_orders_and_metrics_include_them(venue, broker):
    broker.buy(10, "0.12")

    listed = {each["comp_id"]: each for each in venue.get("/api/sessions")}
    keys = ("protocol", "logical_access_id", "fix_version", "dialect", "connected", "next_in", "next_out")
    assert [listed["OPTIQ1"][key] for key in keys] == ["optiq", 7, None, None, True, 2, 2]
    assert [listed["BROKER1"][key] for key in keys] == ["fix", None, "4.2", "full", False, 1, 1]
    assert [(each["price"], each["leaves"]) for each in venue.get("/api/sessions/OPTIQ1/orders")] == [
        ("0.12", 10)
    ]
    metrics = scrape(venue)
    assert [metrics[f"venuesim_session_{name}", "OPTIQ1"] for name in ("connected", "open_orders")] == [1, 1]
    assert metrics["venuesim_optiq_feed_packets_lost_total",] == 0


def test_the_inspector_names_messages_and_fields(inspect, broker):
    broker.buy(10, "0.12", clientOrderID=4711)

    assert inspect(search="clientorderid=4711") == [
        ("NewOrder", "Buy 10 PLAIN Limit at 0.12"),
        ("Ack", "New Order Ack: Buy 10 PLAIN at 0.12"),
    ]
    assert inspect("type", search="plain") == [("NewOrder",), ("Ack",)]
    assert inspect(type="Logon") == [("Logon", "logical access 7 after 0")]
    assert inspect("name", session="OPTIQ1")[:2] == [("Logon",), ("LogonAck",)]
    assert inspect(session="OPTIQLP") == inspect(type="1") == []
    ((fields,),) = inspect("fields", type="ack")
    assert {"tag": None, "name": "orderPx", "value": "120", "meaning": "0.12"} in fields
    assert {"tag": None, "name": "ackPhase", "value": "6", "meaning": "Reserved"} in fields


def test_refusals_are_problems(venue, inspect, broker):
    issuer = ConnectedMember(venue.process, "ISSUER", 8)
    with issuer.socket:
        issuer.quote((100, "0.10"), (100, "0.20"))
        issuer.quotes([issuer.entry((100, "0.10")), issuer.entry((100, "0.10"), symbolIndex=999)])
        broker.cancel(99)
        broker.send_bytes(bytes.fromhex("0a000000e70300006f01"))

        assert inspect("name", "summary", "is_problem", problems=True) == [
            ("QuoteAck", "2 entries, 1 refused", True),
            ("Reject", "CancelRequest in PLAIN refused: 2101 forbidden", True),
            ("TechnicalReject", "template 999 refused: 3100 invalid", True),
        ]


def test_a_fault_strikes_the_message_that_it_names(venue, broker):
    venue.post("/api/faults", kind="lose_message", session="OPTIQ1", msg_type="Kill")

    assert broker.buy(10, "0.12") + broker.cancel(1) + broker.cancel(1) == ["Ack 0 1", "Reject 2101 3"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"kind": "lose_message", "session": "OPTIQ1", "msg_type": "8"}, "unknown Optiq message"),
        ({"kind": "lose_message", "session": "OPTIQ1", "msg_type": "ack"}, 'did you mean "Ack"'),
        ({"kind": "lose_message", "session": "OPTIQ1", "msg_type": "NewOrder"}, "a member sends NewOrder"),
        ({"kind": "ignore_message", "session": "OPTIQ1", "msg_type": "Fill"}, "the venue sends Fill"),
        ({"kind": "lose_message", "session": "OPTIQ1", "feed": "optiq"}, "feed: lose_message has no use"),
    ],
)
def test_a_fault_that_could_never_strike_is_refused(venue, body, words):
    answer = venue.process.http.post("/api/faults", json=body)
    assert answer.status_code == 422 and words in answer.json()["detail"]


def test_a_packet_fault_is_for_one_feed(venue, open_venue):
    venue.post("/api/faults", kind="lose_packet", feed="optiq", count=None)
    venue.operate("halt")

    assert venue.feed.messages()
    assert [(each["session"], each["feed"]) for each in venue.get("/api/faults")] == [("", "optiq")]
    answer = open_venue(STANDARD).process.http.post(
        "/api/faults", json={"kind": "lose_packet", "feed": "optiq"}
    )
    assert answer.status_code == 404 and "[optiq]" in answer.json()["detail"]


def test_the_ticket_is_refused_by_name(venue):
    answer = venue.process.http.post("/api/sessions/OPTIQ1/messages", json={"type": "D"})
    assert answer.status_code == 409 and "speaks Optiq" in answer.json()["detail"]
