import os
from datetime import UTC, date, datetime, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.schedule import Calendar, Phase, Schedule, to_time
from exchange.warrants.rules import WarrantRules
from gateway.members import GatewayRules, Member, Role, ThrottleRules
from marketdata.utp.rules import RecoveryRules
from venuesim.settings import SettingsError, load, sandbox_path

GROUP = {"id": '"W1"', "model": '"warrants"'}
INSTRUMENT = {"symbol": '"A"', "group": '"W1"', "tick": "0.01", "reference_price": "0.13", "lp": '"ISSUER"'}
SESSION = {"comp_id": '"ISSUER"', "role": '"lp"'}
HOURS = "{ pre_open = 07:15:00, open = 09:00:00, close = 17:30:00 }"
SHEET = '[venue]\ninstruments_file = "list.csv"'
HEADER = "symbol,group,tick,reference_price,lp\n"


def entry(section, keys):
    return f"[[{section}]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items() if value)


def venue(more="", group=(), instrument=(), session=()):
    """A small venue file. The dicts change keys, or drop them with None."""
    lists = entry("groups", GROUP | dict(group)) + entry("instruments", INSTRUMENT | dict(instrument))
    return f"{lists}{entry('sessions', SESSION | dict(session))}{more}\n"


def second_instrument(**keys):
    return entry("instruments", INSTRUMENT | {"symbol": '"B"'} | keys)


@pytest.fixture
def read(tmp_path):
    def read(text, sheet=None, encoding="utf-8"):
        (tmp_path / "venue.toml").write_bytes(text.encode(encoding))
        if sheet is not None:
            (tmp_path / "list.csv").write_bytes(sheet.encode(encoding))
        return load(tmp_path / "venue.toml")

    return read


@pytest.fixture
def refusal(read, tmp_path):
    def refusal(*arguments):
        with pytest.raises(SettingsError) as caught:
            read(*arguments)
        assert str(caught.value).isprintable()
        return str(caught.value).removeprefix(f"{tmp_path}{os.sep}")

    return refusal


def test_everything_but_the_three_lists_has_a_default(read):
    loaded = read(venue())

    assert (loaded.fix.port, loaded.http.port, loaded.feed.port) == (9878, 8080, 31001)
    assert {loaded.fix.host, loaded.http.host, loaded.feed.tcp_host, loaded.feed.interface} == {"127.0.0.1"}
    assert (loaded.clock.mode, loaded.start_time(), loaded.zone.key) == ("wall", None, "Europe/Paris")
    assert loaded.group_rules() == [WarrantRules(id="W1")]
    issuer = Member(comp_id="ISSUER", firm="ISSUER", role=Role.LP)
    assert loaded.gateway_rules() == GatewayRules(comp_id="VENUE", members=(issuer,))


def test_a_group_s_keys_become_its_rules(read):
    keys = {
        "rfe": "true",
        "refresh_period_ms": "250",
        "afq_minutes": "10",
        "afq_seconds": "0.6",
        "afq_repeat_minutes": "1.5",
        "max_bulk_quotes": "20",
        "top_outside_quote": '"reserve"',
        "virtual_offers": "[{ from = 0, threshold = 0.1 }]",
        "schedule": HOURS,
        "calendar": '"c"',
    }
    calendar = """[calendars.c]
    weekdays = ["Mon", "saturday"]
    holidays = [2026-04-06]
    early_closes = { 2026-12-24 = "14:00" }"""

    assert read(venue(calendar, group=keys)).group_rules() == [
        WarrantRules(
            id="W1",
            schedule=Schedule(
                ((time(7, 15), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(17, 30), Phase.CLOSED)),
                Calendar(frozenset({0, 5}), frozenset({date(2026, 4, 6)}), {date(2026, 12, 24): time(14)}),
            ),
            rfe=True,
            refresh_period=250_000,
            afq_first=600_000_000,
            afq_last=600_000,
            afq_repeat=90_000_000,
            max_bulk_quotes=20,
            reserve_if_top_outside_quote=True,
            virtual_offers=((Decimal(0), Decimal("0.1")),),
        )
    ]


def test_sessions_and_limits_become_the_gateway_s_rules(read):
    broker = {"comp_id": '"B1"', "firm": '"B"', "reset_on_logon": "true", "unknown_tags": '"ignore"'}

    rules = read(venue(entry("sessions", broker) + "[fix]\nlog_messages = true\nlogon_seconds = 0.5"))

    assert rules.gateway_rules().members[1] == Member(
        comp_id="B1", firm="B", reset_on_logon=True, ignore_unknown_tags=True
    )
    assert (rules.gateway_rules().log_messages, rules.gateway_rules().logon_seconds) == (True, 0.5)


@pytest.mark.parametrize(("start", "utc_hour"), [("2026-03-02T08:00:00", 7), ("2026-03-02T08:00:00Z", 8)])
def test_a_start_with_no_offset_is_in_the_venue_s_zone(read, start, utc_hour):
    loaded = read(venue(f'[clock]\nmode = "manual"\nstart = {start}'))

    assert loaded.start_time() == to_time(datetime(2026, 3, 2, utc_hour, tzinfo=UTC))


def test_prices_are_exact_and_equal_ticks_share_a_table(read):
    more = second_instrument(tick='"0.010"', reference_price="0.29", lot="10")
    more += second_instrument(symbol='"C"', reference_price='"0.12345"', index="70")

    a, b, c = read(venue(more)).listing()

    assert a.ticks is b.ticks
    assert [(each.reference_price, each.ticks.scale) for each in (a, b, c)] == [
        (130, 3),
        (290, 3),
        (12345, 5),
    ]
    assert [(each.index, each.lp_min_quantity) for each in (a, b, c)] == [(1, 1), (2, 10), (70, 1)]
    assert a.category == "warrant"


def test_a_named_tick_table(read):
    table = "[tick_tables]\nfine = [{ from = 0, tick = 0.001 }, { from = 1, tick = 0.05 }]"

    (listed,) = read(venue(table, instrument={"tick": '"fine"'})).listing()

    assert (listed.ticks.starts, listed.ticks.ticks) == ([0, 10_000], [10, 500])


def bands(*rows):
    return f"[tick_tables]\nt = [{', '.join(f'{{ from = {at}, tick = {tick} }}' for at, tick in rows)}]"


FAULTS = [
    (venue("[fix]\nprot = 1"), 'fix: unknown key "prot"; did you mean "port"?'),
    (venue("[clok]"), 'unknown key "clok"; did you mean "clock"?'),
    (venue(group={"RFE": "true"}), 'groups[1] ("W1"): unknown key "RFE"; did you mean "rfe"?'),
    (venue(instrument={"tick": None, "tik": "1"}), 'unknown key "tik"; did you mean "tick"?'),
    (venue("[fix]\nport = 70000"), "fix.port: 70000 should be less than or equal to 65535"),
    (venue("[fix]\nport = true"), "fix.port: true is not a number"),
    (venue("[fix]\nport = 8080"), "http.port: 8080 is also fix.port"),
    (venue('[fix]\nhost = ""'), 'fix.host: "" should be a host name'),
    (venue('[feed]\ngroup = "10.0.0.1"'), "feed.group: 10.0.0.1 is not a multicast address"),
    (venue('[feed]\ninterface = "eth0"'), 'feed.interface: "eth0" is not an IPv4 address'),
    (venue('[venue]\ntimezone = "Europe/Pariss"'), 'did you mean "Europe/Paris"?'),
    (venue('[venue]\ntimezone = "../x"'), "venue.timezone: unknown time zone"),
    (venue("[clock]\nspeed = 60"), "clock.speed: the wall clock has no speed"),
    (venue("[clock]\nstart = 2026-03-02T08:00:00"), "clock.start: the wall clock has no start"),
    (venue('[clock]\nmode = "manual"\nstart = 9999-12-31T23:00:00'), "clock.start: the year 9999"),
    (venue('[clock]\nmode = "manual"\nstart = 2026'), "clock.start: 2026 is a number"),
    (venue('[clock]\nmode = "scaled"\nspeed = inf'), "clock.speed: Infinity is not a number"),
    (venue('[clock]\nmode = "fast"'), "clock.mode: \"fast\" should be 'wall', 'scaled' or 'manual'"),
    (venue(group={"model": '"warrant"'}), 'groups[1].model ("W1"): unknown model "warrant"; did you mean'),
    (venue(group={"model": None}), 'groups[1].model ("W1"): is required'),
    (venue(group={"id": '"LONG"'}), 'groups[1].id: "LONG" should have 1 to 3 characters'),
    (venue(group={"phase": '"closing_call"'}), 'groups[1].phase ("W1"): "closing_call" should be'),
    (venue(group={"refresh_period_ms": "-1"}), 'refresh_period_ms ("W1"): -1 should be greater'),
    (venue(group={"schedule": "{ open = 09:00:00, close = 08:00:00 }"}), "08:00:00 is not after open"),
    (venue(group={"schedule": HOURS.replace("07:15", "09:15")}), "09:15:00 is not before open"),
    (venue(group={"schedule": "{ open = 9, close = 17 }"}), 'schedule.open ("W1"): 9 is a number'),
    (venue(group={"schedule": HOURS, "calendar": '"x"'}), 'calendar ("W1"): unknown calendar "x"'),
    (venue("[calendars.x]", group={"calendar": '"x"'}), "without a schedule"),
    (
        venue("[calendars.x.early_closes]\n2026-12-24 = 08:00:00", {"schedule": HOURS, "calendar": '"x"'}),
        "the early close at 08:00:00 on 2026-12-24 is outside the group's hours",
    ),
    (venue(entry("groups", GROUP)), 'groups[2].id: duplicate: an earlier entry also has "W1"'),
    (venue(entry("sessions", SESSION)), "sessions[2].comp_id: duplicate"),
    (venue(entry("instruments", INSTRUMENT)), "instruments[2].symbol: duplicate"),
    (venue(second_instrument(index="1")), 'instruments[2].index ("B"): duplicate'),
    (venue(instrument={"group": '"W9"'}), 'instruments[1].group ("A"): unknown group "W9"; choose from W1'),
    (venue(instrument={"symbol": '"FR00100000012"'}), "should have 1 to 12 characters"),
    (venue(instrument={"symbol": '"É"'}), "should be printable ASCII"),
    (venue(instrument={"tick": '"fine"'}), 'tick ("A"): not a number, and unknown tick table "fine"'),
    (venue(instrument={"tick": "0"}), 'tick ("A"): 0 should be greater than 0'),
    (venue(instrument={"tick": "1e-9"}), "has more than 8 decimals"),
    (venue(instrument={"tick": "1e999999"}), "is out of range"),
    (venue(instrument={"reference_price": "nan"}), "NaN is not a number"),
    (venue(instrument={"reference_price": "4294968"}), 'reference_price ("A"): 4294968 does not fit'),
    (venue(instrument={"lot": "1.5"}), 'lot ("A"): 1.5 is not a whole number'),
    (venue(instrument={"lp": None}), 'instruments[1].lp ("A"): is required'),
    (venue(session={"role": None}), 'no session has firm = "ISSUER" and role = "lp"'),
    (venue(session={"comp_id": r'"A\n\u001b"'}), r'comp_id: "A\n\x1b" should be printable ASCII'),
    (venue(session={"comp_id": '"VENUE"'}), "is the venue's own"),
    (venue(bands((1, 1))), "tick_tables.t: the first row must have from = 0"),
    (venue(bands((0, 1), (0, 1))), "tick_tables.t[2].from: 0 is not above the row before"),
    (venue(bands((0, 2), (5, 5))), "tick_tables.t[2].from: 5 is not a multiple of the tick 2"),
    ("", "groups: is required"),
    ("groups = []", "groups: needs at least one entry"),
    ("groups = [1]", "groups[1]: 1 should be a table"),
    ("[fix\n", "not valid TOML: Expected ']' at the end of a table declaration (at line 1"),
    ("a = " + "9" * 5000, "a number is out of range"),
    ("a = " + "[" * 5000, "nested too deeply"),
    ("PK\x03\x04\x00\x00", "is not text"),
]


@pytest.mark.parametrize(("text", "expected"), FAULTS, ids=[expected for _, expected in FAULTS])
def test_a_fault_names_the_file_the_key_and_the_cause(refusal, text, expected):
    line = refusal(text)

    assert line.startswith("venue.toml: ")
    assert expected in line


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
def test_files_read_alike_however_they_were_saved(read, encoding, separator):
    sheet = "Symbol,GROUP,Tick,Reference Price,LP,Lot,Name\r\n\r\n B ,W1,0.01,0.29,ISSUER,,Société\r\n,,\r\n"
    if separator != ",":
        sheet = sheet.replace(",", separator).replace(".", ",")

    _, b = read(venue(SHEET).replace("\n", "\r\n"), sheet, encoding).listing()

    assert (b.symbol, b.index, b.reference_price, b.lot, b.name) == ("B", 2, 290, 1, "Société")


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (None, "cannot be read: No such file or directory"),
        ("", "is empty"),
        ("symbol,grupo\n", 'row 1: unknown column "grupo"; did you mean "group"?'),
        ("symbol,Symbol\n", 'row 1: duplicate column "Symbol"'),
        (HEADER + "B,W1,0.01,1,ISSUER\n\nC,W1,0.01,x,ISSUER", 'row 4, reference_price: "x" is not a number'),
        (HEADER + "B,W1,0.01", "row 2, reference_price: is required"),
        (HEADER + "A,W1,0.01,1,ISSUER", 'row 2, symbol: duplicate: an earlier entry also has "A"'),
        (HEADER + "B,W1,0.01,1,5,ISSUER", 'row 2: "ISSUER" is in a column with no title'),
        (HEADER + 'B,W1,1,"1,500",ISSUER', 'row 2, reference_price: "1,500" is ambiguous'),
        ("symbol\tgroup\ttick\treference_price\tlot\nB\tW1\t1\t1\t1.000", 'row 2, lot: "1.000" is ambiguous'),
        (HEADER + '"B,W1', "row 2: is not valid CSV"),
    ],
)
def test_a_fault_in_the_instruments_file_names_its_row(refusal, sheet, expected):
    assert refusal(venue(SHEET), sheet).startswith(f"list.csv: {expected}")


@pytest.mark.parametrize("path", sorted(sandbox_path().parent.glob("*.toml")), ids=lambda path: path.name)
def test_the_bundled_files_load(path):
    assert "broker" in {session.role for session in load(path).sessions}


ODD_VALUES = ["-1", "0", "1e30", "1e-8", "nan", '""', '"x"', "true", "[]", "[[]]", "[{}]", "{}", "{ a = 1 }"]
ODD_VALUES += ["09:00:00", "0001-01-01", "9999-12-31T23:59:59-12:00", r'"\u0000"', "0x" + "f" * 5000]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.data(), st.sampled_from(ODD_VALUES))
def test_any_value_under_any_key_loads_or_is_refused_in_one_line(tmp_path_factory, data, value):
    lines = (sandbox_path().parent / "warrants.toml").read_text().splitlines()
    place = data.draw(st.sampled_from([n for n, line in enumerate(lines) if line[:1].isalpha()]))
    lines[place] = f"{lines[place].split()[0]} = {value}"
    path = tmp_path_factory.getbasetemp() / "odd.toml"
    path.write_text("\n".join(lines))

    try:
        outcome = load(path)
    except SettingsError as error:
        outcome = str(error)

    if isinstance(outcome, str):
        assert outcome.isprintable() and len(outcome) < len(str(path)) + 250
    else:
        assert len(outcome.listing()) == len(outcome.group_rules()) == 2


def test_a_session_has_its_member_services(read):
    services = {
        "comp_id": '"B"',
        "password": '"sésame"',
        "cancel_on_disconnect": "true",
        "dialect": '"plain"',
        "daily_reset": "22:00:00",
        "throttle": '{ rate = 100, burst = 5, mode = "reject" }',
    }
    copy = {"comp_id": '"C"', "firm": '"B"', "role": '"drop_copy"'}

    members = read(venue(entry("sessions", services) + entry("sessions", copy))).gateway_rules().members

    assert members[1:] == (
        Member(
            comp_id="B",
            firm="B",
            password="sésame",
            cancel_on_disconnect=True,
            is_plain=True,
            daily_reset=time(22),
            throttle=ThrottleRules(rate=100, burst=5, rejects=True),
        ),
        Member(comp_id="C", firm="B", role=Role.DROP_COPY),
    )


@pytest.mark.parametrize(("rate", "burst"), [(100, 100), (0.1, 1)])
def test_a_throttle_queues_with_one_seconds_burst_by_default(read, rate, burst):
    (member,) = read(venue(session={"throttle": f"{{ rate = {rate} }}"})).gateway_rules().members

    assert member.throttle == ThrottleRules(rate=rate, burst=burst, rejects=False)


def test_the_feed_section_gives_the_recovery_rules(read):
    rules = read(venue("[feed]\nservice_id = 7\nhistory_packets = 9")).recovery_rules()

    assert rules == RecoveryRules(service_id=7, history_packets=9)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (venue(session={"fix_version": '"4.3"'}), "fix_version"),
        (venue(session={"echo_tags": "[44]"}), "the venue itself writes Price"),
        (venue(session={"reset_on_logon": '"sometimes"'}), "when_numbered_1"),
        (venue(entry("sessions", {"comp_id": '"C"', "role": '"drop_copy"'})), "there is nothing to copy"),
        (venue(session={"throttle": "{ rate = 0 }"}), "throttle.rate"),
        (venue(session={"throttle": "{ rate = 1, burst = 0 }"}), "throttle.burst"),
        (venue("[data]\nsnapshot_bytes = 1023"), "data.snapshot_bytes"),
        (venue('[data]\nfsync = "sometimes"'), "data.fsync"),
        (venue('[fix]\ntls_certificate = "a.pem"'), "fix.tls_key: is required"),
        (venue('[fix]\ntls_key = "a.key"'), "fix.tls_certificate: is required"),
        (venue('[http]\nallowed_hosts = ["venue:8080"]'), "with no scheme, port or wildcard"),
        (venue('[http]\ntoken = ""'), "http.token"),
    ],
)
def test_a_service_that_cannot_work_is_refused(refusal, text, problem):
    assert problem in refusal(text)


@pytest.mark.parametrize(
    "line",
    [
        "KEY = 987654",
        'KEY = ["987654"]',
        'KEY = { a = "987654" }',
        'KEY = "987654\\u0001"',
        'KEY = "987654',
        "KEY = x987654",
        'KEY "987654"',
        'KEYs = "987654"',
        'KEY = "987654"\nKEY = "987654"',
        f'KEY = "{"987654" * 100}"',
    ],
)
@pytest.mark.parametrize(
    ("table", "key"), [("", "password"), ("[http]", "token"), ("[fix]", "tls_key_password")]
)
def test_an_error_in_a_secret_does_not_quote_it(refusal, table, key, line):
    assert "987654" not in refusal(venue(f"{table}\n{line.replace('KEY', key)}"))


@pytest.mark.parametrize(
    "text",
    [
        venue('[[http]]\ntoken = "987654"'),
        venue('[http.port]\ntoken = "987654"'),
        '[sessions]\npassword = "987654"\n' + entry("groups", GROUP) + entry("instruments", INSTRUMENT),
    ],
)
def test_an_error_in_a_table_does_not_quote_the_secrets_in_it(refusal, text):
    assert "987654" not in refusal(text)


SHARES = """
[[sessions]]
comp_id = "BROKER1"
[[instruments]]
symbol = "A"
group = "E1"
tick = 0.01
reference_price = 10
{instrument}
[[groups]]
id = "E1"
model = "order_driven"
{group}
"""


@pytest.mark.parametrize(
    ("instrument", "group", "expected"),
    [
        ('lp = "BROKER1"', "", 'lp ("A"): the order_driven model of group E1 has no use for this key'),
        ("volume_cap = true", "", "there is no dark book to cap"),
        ("", "auction_band = 0", "auction_band"),
        ("", "rfe = true", "the order_driven model has no use for this key"),
        (
            "",
            "schedule = { open = 09:00:00, closing_call = 17:40:00, close = 17:35:00 }",
            "17:35:00 is not after closing_call, 17:40:00",
        ),
    ],
)
def test_a_fault_in_an_order_driven_listing_is_named(refusal, instrument, group, expected):
    assert expected in refusal(SHARES.format(instrument=instrument, group=group))


def test_a_firm_needs_no_session_and_other_models_keys_pass_at_their_defaults(tmp_path):
    group = 'rfe = false\nrefresh_period_ms = 600\nafq_minutes = 15\n[[firms]]\nid = "A"\nrlp = true'
    (tmp_path / "venue.toml").write_text(SHARES.format(instrument="", group=group))

    assert load(tmp_path / "venue.toml").firm_ids() == ["BROKER1", "A"]
