"""One scenario, played with sessions of each version and dialect."""

import pytest

from tests.support.every_version import EVERY_VERSION, STYLES
from venuesim.client import Venue
from venuesim.scenario.loader import Reader
from venuesim.scenario.player import play
from venuesim.settings import SettingsError

DAY = """
  - $B: [buy 10 @ 48 as b1, replace b1 to 12 as b2]
  - BROKER2: [sell 4 @ 48, sell 8 @ 48]
  - $B: status b2
  - correct: last to 5
  - bust: 1
  - expect $B:
      - ack b1
      - replaced b2
      - fill b2 4 @ 48 ExecType=partial-fill LastQty=4
      - fill b2 8 @ 48 ExecType=fill LastShares=8
      - status b2
      - corrected b2 5 @ 48
      - busted b2
  - $B: [buy 5 @ 47 as lit, sell 5 rlp on WINJ26 as hidden]
  - expect orders $B: [lit buy 5, hidden sell 5]
  - expect hidden $B: hidden sell 5
  - $L: quote bid 10 @ 2.49 ask 10 @ 2.51 on FR0020000001 as q1
  - BROKER2: buy 10 @ 2.51 on FR0020000001
  - advance: 600 ms
  - expect $L in any order: [quoted q1, rfe on FR0020000001, fill q1 10 @ 2.51, afq exhausted]
  - $L: quote bid 10 @ 2.495 on FR0020000001 as q2
  - expect $L: partly-quoted q2
"""


@pytest.fixture(scope="module")
def every_version():
    with Venue.start(text=EVERY_VERSION) as venue:
        yield venue


@pytest.fixture
def read(tmp_path):
    def scenario(style, steps):
        (tmp_path / "venue.toml").write_text(EVERY_VERSION)
        head = f"venue: venue.toml\nsymbol: FR0000000001\nvariants: [{{B: B{style}, L: L{style}}}]\nsteps:"
        (tmp_path / "day.yaml").write_text(head + steps)
        return Reader().read(tmp_path / "day.yaml")[0]

    return scenario


@pytest.mark.parametrize("style", STYLES)
def test_the_same_day_plays(read, every_version, style):
    result = play(read(style, DAY), every_version)

    assert result.outcome == "passed", f"{result.message}\n{result.detail}"


@pytest.mark.parametrize(
    ("right", "wrong", "came"),
    [
        ("ExecType=fill", "ExecType=partial-fill", "+ fill b2 8 @ 48.00"),
        ("afq exhausted", "afq repeat", "+ afq exhausted on FR0020000001"),
        ("expect $L: partly-quoted q2", "advance: 1 ms", "+ partly-quoted q2"),
    ],
)
def test_it_can_fail_in_a_later_version(read, every_version, right, wrong, came):
    assert came in play(read("44plain", DAY.replace(right, wrong)), every_version).detail


def test_a_word_that_a_plain_session_cannot_show_is_refused(read):
    with pytest.raises(SettingsError, match=r'"resting" is in tag 9730.*dialect = "full"'):
        read("44plain", "\n  - expect $B: fill b1 resting")
