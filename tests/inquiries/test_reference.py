"""The list of instruments, their definitions and their status."""

import pytest

from tests.support.versions import ALL, LATER, shown
from tests.support.watched_venue import ISIN, WatchedVenue, bodies, share

SHARE = f"55=SHARE|48={ISIN}|22=4"


def watcher_in(version, *instruments):
    return WatchedVenue(*instruments, fix_version=version, dialect="plain").watcher


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        ("4.2", [f"393=2|{SHARE}|15=EUR", "393=2|55=WARRANT|200=202603|205=5"]),
        ("4.4", [f"{SHARE}|15=EUR|561=1", "55=WARRANT|541=20260305|561=10"]),
        (
            "5.0sp2",
            [
                f"{SHARE}|969=1|15=EUR|1310=1|1301=VENUE|561=1",
                "55=WARRANT|541=20260305|969=0.5|1310=1|1301=VENUE|561=10",
            ],
        ),
    ],
)
def test_a_definition_of_each_instrument(version, expected):
    answers = watcher_in(version).ask("c", "320=R|321=3")

    assert bodies(answers, 322) == [f"35=d|320=R|323=1|{each}" for each in expected]


@pytest.mark.parametrize(
    ("version", "entries"),
    [
        ("4.4", f"{SHARE}|15=EUR|561=1|55=WARRANT|541=20260305|561=10"),
        ("5.0sp2", f"{SHARE}|969=1|561=1|15=EUR|55=WARRANT|541=20260305|969=0.5|561=10"),
    ],
)
def test_the_list(version, entries):
    answers = watcher_in(version).ask("x", "320=R|559=4")

    assert bodies(answers, 322) == [f"35=y|320=R|560=0|393=2|893=Y|146=2|{entries}"]


def test_a_long_list_comes_in_fragments_and_every_answer_has_its_own_id():
    watcher = watcher_in("4.4", *(share(f"S{number}") for number in range(198)))

    fragments, definitions = watcher.ask("x", "320=R|559=4"), watcher.ask("c", "320=R|321=3")

    assert shown(fragments, 393, 893, 146) == ["393=200|893=N|146=100", "393=200|893=Y|146=100"]
    assert len({each.get(322) for each in fragments + definitions}) == 202


@pytest.mark.parametrize("version", ALL)
def test_one_definition_or_none(version):
    watcher = watcher_in(version)

    def answer(fields):
        return shown(watcher.ask("c", f"320=R|{fields}"), 35, 323, 55)

    assert answer("321=0|55=SHARE") == answer(f"321=0|55=[N/A]|48={ISIN}|22=4") == ["35=d|323=1|55=SHARE"]
    assert answer("321=0|55=NONE") == ["35=d|323=6|55=NONE"]
    assert answer("321=0|55=SHARE|15=USD") == ["35=d|323=6|55=SHARE"]
    assert answer("321=0") == ["35=d|323=6"]
    assert answer("321=2") == ["35=d|323=5"]


@pytest.mark.parametrize("version", LATER)
def test_a_list_of_one_or_none(version):
    watcher = watcher_in(version)

    def answer(fields):
        return shown(watcher.ask("x", f"320=R|{fields}"), 560, 393, 893, 55)

    assert answer(f"559=0|48={ISIN}|22=4") == ["560=0|393=1|893=Y|55=SHARE"]
    assert answer("559=0|55=NONE") == ["560=2|393=0|893=Y"]
    assert answer("559=2") == ["560=1|393=0|893=Y"]


def test_a_market_segment_narrows_the_answer():
    watcher = watcher_in("5.0sp2")

    assert shown(watcher.ask("x", "320=R|559=4|1300=W"), 393, 55) == ["393=1|55=WARRANT"]
    assert shown(watcher.ask("c", "320=R|321=8|1300=NONE"), 323) == ["323=6"]


@pytest.mark.parametrize(("type", "scope"), [("x", "559=4"), ("c", "321=3")])
def test_a_subscriber_to_all_hears_of_new_listings(type, scope):
    venue = WatchedVenue(fix_version="4.4")
    venue.watcher.ask(type, f"320=R|{scope}|263=1")

    venue.list_instrument(share("FR0000000029"))
    assert shown(venue.watcher.read(), 320, 55, 48) == ["320=R|55=FR0000000029|48=FR0000000029"]

    assert venue.watcher.ask(type, f"320=R|{scope}|263=2") == []
    venue.list_instrument(share("LATER"))
    assert venue.watcher.read() == []


@pytest.mark.parametrize("version", ALL)
def test_the_status_follows_the_instrument_and_its_group(version):
    venue = WatchedVenue(fix_version=version, dialect="plain")
    heard = venue.watcher.ask("e", "324=S|55=SHARE|263=1")
    venue.halt("SHARE")
    venue.resume("SHARE")
    for phase in ("pre_open", "halted", "closed"):
        venue.phase("SHARE", phase)
    venue.advance(86_400)
    heard += venue.watcher.read()

    states = [(17, "open"), (2, "halted"), (17, "open"), (21, "call"), (2, "halted"), (18, "closed")]
    if version == "4.2":
        assert shown(heard, 326, 58) == [f"326={5 if code == 21 else code}" for code, _ in states]
    else:
        assert shown(heard, 326, 58) == [f"326={code}|58={name}" for code, name in states]
    assert shown(heard[:2], 324, 55, 325) == ["324=S|55=SHARE|325=N", "324=S|55=SHARE|325=Y"]
    assert shown(venue.watcher.ask("e", "324=U|55=NONE|263=1"), 324, 55, 326) == ["324=U|55=NONE|326=20"]


def test_a_warrant_is_reserved_one_sided_and_at_last_expired():
    venue = WatchedVenue(fix_version="4.4")
    heard = venue.watcher.ask("e", "324=S|55=WARRANT|263=1")
    venue.lp.ask("UO", "11=1|55=WARRANT|9970=A")
    venue.lp.ask("UB", "117=Q|295=1|55=WARRANT|132=90|134=10")
    venue.lp.ask("UB", "117=Q|295=1|55=WARRANT|133=92|135=10")

    assert shown(heard + venue.watcher.read(), 326, 58) == [
        "326=4|58=reserved",
        "326=4|58=reserved bid_only",
        "326=17|58=open bid_only",
        "326=17|58=open",
    ]
    venue.advance(4 * 86_400)
    assert shown(venue.watcher.read(), 326)[-1] == "326=18"


@pytest.mark.parametrize("requests", [["S|263=0"], ["S|263=1", "S|263=2"], ["S|263=1", "OTHER|263=2"]])
def test_the_status_is_told_only_while_it_is_subscribed_to(requests):
    venue = WatchedVenue()
    heard = [each for fields in requests for each in venue.watcher.ask("e", f"55=SHARE|324={fields}")]

    venue.halt("SHARE")

    assert shown(heard + venue.watcher.read(), 326) == ["326=17"]
