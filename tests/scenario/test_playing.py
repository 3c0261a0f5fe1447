"""Each kind of expectation can fail, and says where and how."""

import pytest

from venuesim.scenario.loader import Reader
from venuesim.scenario.player import play

READER = Reader()
# Five lines. It leaves a bid of 6 at 48, after a trade of 4.
OPENING = """\
symbol: FR0000000001
steps:
  - BROKER1: buy 10 @ 48 as b1
  - BROKER2: sell 4 @ 48 as s1
  - expect BROKER2: [ack s1, fill s1 4 @ 48.00 aggressor]
"""
FILL = "fill b1 4 @ 48.00 resting ordinary"
WARRANT = "FR0010000001"


@pytest.fixture
def played(tmp_path, default_venue):
    def result(*steps):
        path = tmp_path / "case.yaml"
        path.write_text(OPENING + "".join(f"  - {step}\n" for step in steps))
        (scenario,) = READER.read(path)
        return play(scenario, default_venue)

    return result


@pytest.mark.parametrize(
    ("step", "line", "difference"),
    [
        ("expect BROKER1: nothing", 6, ["+ ack b1", f"+ {FILL}"]),
        ("expect BROKER1: ack b1", 6, ["  ack b1", f"+ {FILL}"]),
        ("expect BROKER1:\n    - ack b1\n    - fill b1 5", 8, ["  ack b1", "- fill b1 5", f"+ {FILL}"]),
        ("expect BROKER1: [ack b2, fill b1]", 6, ["- ack b2", "+ ack b1", f"  {FILL}"]),
        ("expect BROKER1: [fill b1, ack b1]", 6, ["+ ack b1", f"  {FILL}", "- ack b1"]),
        (
            "expect BROKER1: [ack b1 OrderQty=9, fill]",
            6,
            ["- ack b1 OrderQty=9", "+ ack b1 OrderQty=10", f"  {FILL}"],
        ),
        (
            "expect BROKER1: [ack b1 OrderQty=, fill]",
            6,
            ["- ack b1 OrderQty=", "+ ack b1 OrderQty=10", f"  {FILL}"],
        ),
        ("expect BROKER1 in any order: fill b1", 6, ["+ ack b1", f"  {FILL}"]),
        ("expect BROKER1 includes: fill b1 dark", 6, ["- fill b1 dark", "+ ack b1", f"+ {FILL}"]),
        ("expect BROKER2: ack s1", 6, ["- ack s1"]),
        ("expect others: nothing", 6, ["+ ack b1", f"+ {FILL}"]),
        ("expect feed: nothing", 6, ["+ trade 4 @ 48 ordinary"]),
        ("expect feed: trade 4 @ 48 dark", 6, ["- trade 4 @ 48 dark", "+ trade 4 @ 48 ordinary"]),
        ("expect feed on WINJ26: trade", 6, ["- trade"]),
        ("expect book: nothing", 6, ["+ 6 @ 48.00"]),
        ("expect book:\n      bids:\n        - 6 @ 47", 8, ["- 6 @ 47", "+ 6 @ 48.00"]),
        ("expect book: {bids: 6 @ 48 lp}", 6, ["- 6 @ 48 lp", "+ 6 @ 48"]),
        ("expect orders: b1 buy 10", 6, ["- b1 buy 10", "+ b1 buy 6"]),
        ("expect hidden BROKER1: b1 buy 6", 6, ["- b1 buy 6"]),
        ("expect state: halted", 6, ["- halted", "+ open"]),
        ("expect connection BROKER1: down", 6, ["- down", "+ up"]),
        (
            "expect /api/trades?limit=1:\n    - price: 48\n      buyer: X",
            8,
            ['- answer[0].buyer: "X"', '+ answer[0].buyer: "BROKER1"'],
        ),
        ("expect /api/trades: [{quantity: 5}]", 6, ["- answer[0].quantity: 5", "+ answer[0].quantity: 4"]),
    ],
)
def test_a_wrong_expectation_fails_at_its_line_with_the_difference(played, step, line, difference):
    result = played(step)

    assert result.outcome == "failed"
    assert f"case.yaml: line {line}: " in result.message
    assert result.detail.splitlines() == difference


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (["BROKER1: buy 1 @ 48.001"], "BROKER1 had a refusal that no step expected"),
        (["BROKER1: [logout, buy 1]"], "BROKER1 is not connected"),
        (["bust: 2"], "there is no such trade: the day has had 1"),
        (["post /api/nowhere:"], "the API refused with status 40"),
        (["post /api/clock/advance refused 422: {seconds: 1}"], "but the API accepted it"),
    ],
)
def test_a_step_that_goes_wrong_fails_the_scenario(played, steps, cause):
    result = played(*steps)

    assert result.outcome == "failed"
    assert "line 6: " in result.message and cause in result.message


@pytest.mark.parametrize(
    "steps",
    [
        ["expect BROKER1 in any order: [ExecutionReport, ack b1]"],
        ["expect orders: b1 buy 6", "expect BROKER1: [ack b1, fill b1]"],
        [
            "BROKER1: [status b1, mass-cancel]",
            "expect BROKER1 includes: [status b1, cancelled b1, OrderMassCancelReport 533=1]",
        ],
        ["BROKER2: sell 9 market-to-limit as m", "expect book: {asks: 3 @ 48}"],
        ["BROKER2: sell 9 @ 48 fok as k", "expect orders: b1 buy 6"],
        ["BROKER2: sell 1 @ 46 stop 47 house as t", "expect BROKER2: ack t OrdType=stop-limit StopPx=47"],
        ["BROKER3: cross 500 @ 130000 on WINJ26 as x", "expect feed on WINJ26: trade 500 @ 130000 cross"],
        ["BROKER2: sell 1 @ 48", "bust: 1", "expect BROKER1 includes: busted b1 4"],
        ["fault: refuse_order BROKER2", "BROKER2: sell 1 as r", "expect BROKER2: rejected r"],
        ["fault: lose_packet count=9", "BROKER2: sell 1", "expect book: {bids: 5 @ 48}"],
        ["fault: refuse_order BROKER2", "fault: clear", "BROKER2: sell 6", "expect book: nothing"],
        ["BROKER1: [logout, connect reset]", "expect orders BROKER1: b1 buy 6"],
        ["halt:", "resume:", "expect state: open"],
        [
            f"ISSUER1: quote bid 1 @ 0.10 ask 1 @ 0.11 on {WARRANT} and bid 1 @ 2 on FR0020000001 as q",
            "expect ISSUER1: quote-rejected q mixed-groups",
            f"ISSUER1: quote bid 1 @ 0.10 ask 1 @ 0.111 on {WARRANT} as q2",
            f"ISSUER1: quote bid 1 @ 0.10 ask 1 @ 0.11 on {WARRANT} as q3",
            f"cancel-quotes: {WARRANT}",
            f"expect ISSUER1: [partly-quoted q2, quoted q3, afq cancelled-by-operator on {WARRANT}]",
        ],
    ],
)
def test_steps_do_what_they_say(played, steps):
    result = played(*steps)

    assert result.outcome == "passed", f"{result.message}\n{result.detail}"
