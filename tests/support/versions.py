"""Members of any version of FIX, in memory. Each holds what it is sent to its version's dictionary."""

import os
from functools import cache
from pathlib import Path

import pytest

from tests.support.dictionary import RELEASED, Dictionary
from tests.support.fix_in_memory import AT_START, CLOSED, Client, FixVenue
from venuesim.settings.sessions import SessionEntry
from venuewire.fix.dictionary import quickfix_xml

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0sp2": "FIXT.1.1"}
STOCK_FILES = {"4.2": ["FIX42.xml"], "4.4": ["FIX44.xml"], "5.0sp2": ["FIXT11.xml", "FIX50SP2.xml"]}
ALL, LATER = list(BEGIN_STRINGS), ["4.4", "5.0sp2"]


def stock_folder():
    path = os.environ.get("FIX42_DICTIONARY")
    if not path:
        pytest.skip("set FIX42_DICTIONARY to the path of QuickFIX's spec/FIX42.xml")
    return Path(path).parent


@cache
def dictionary_of(version, is_plain):
    """Without the stock files, a plain session is held to the dialect, and FIXT's header to 4.4's."""
    if is_plain and os.environ.get("FIX42_DICTIONARY"):
        return Dictionary("stock", *((stock_folder() / name).read_text() for name in STOCK_FILES[version]))
    if version != "5.0sp2":
        return Dictionary("the dialect", quickfix_xml(version))
    return Dictionary("the dialect", quickfix_xml("4.4"), quickfix_xml(version))


class Told(list):
    """A message's pairs of tag and value."""

    def get(self, tag):
        return next((value for each, value in self if each == tag), None)

    def only(self, *tags):
        """Those tags, as they stand in it."""
        return "|".join(f"{tag}={value}" for tag, value in self if tag in tags)


class Party(Client):
    """It numbers its own messages."""

    def __init__(self, venue, member):
        super().__init__(venue, member.comp_id, BEGIN_STRINGS[member.fix_version])
        self.member, self.number = member, 0

    def ask(self, type, fields="", **header):
        self.number += 1
        return self.send(type, self.number, fields, **header)

    def log_on(self, more=""):
        application = "|1137=9" if self.member.fix_version == "5.0sp2" else ""
        return self.ask("A", f"98=0|108=30{application}{more}")

    def _word(self, body):
        told = Told(
            (int(tag), value) for tag, _, value in (each.partition("=") for each in body.split("|")[:-1])
        )
        # The acceptance scripts demand 1137 in one business reject, where the stock dictionary has none.
        unasked = {*self.member.echo_tags, *([1137] if told.only(35, 372) == "35=j|372=8" else [])}
        fields = [
            (8, self._begin_string),
            (9, "1"),
            *(each for each in told if each[0] not in unasked),
            (10, "000"),
        ]
        if told.get(35) == "A" and self.member.fix_version == "5.0sp2":
            return told
        judges = [dictionary_of(self.member.fix_version, self.member.is_plain)]
        if self.member.fix_version == "4.2" and told.get(35) in RELEASED.messages:
            judges.append(RELEASED)
        for judge in judges:
            assert judge.fault(fields) is None, f"{judge.fault(fields)}, by {judge.name}, in {body}"
        return told


def venue_of(rfe=False, **sessions):
    """Each session is its keys in a venue file. Returns the venue, and a Party for each, logged off."""
    members = [SessionEntry(comp_id=name, **keys).member() for name, keys in sessions.items()]
    venue = FixVenue(*members, rfe=rfe)
    return venue, *(Party(venue, member) for member in members)


def trading(rfe=False, **sessions):
    """The same, with all of them logged on."""
    venue, *parties = venue_of(rfe, **sessions)
    for party in parties:
        assert shown(party.log_on(), 35) == ["35=A"]
    return venue, *parties


def shown(messages, *tags):
    """Each message with just those tags, in that order."""
    return [
        each
        if each == CLOSED
        else "|".join(f"{tag}={each.get(tag)}" for tag in tags if each.get(tag) is not None)
        for each in messages
    ]


def limit(id, side=1, quantity=10, price=10, symbol="S", more=""):
    return f"11={id}|55={symbol}|54={side}|38={quantity}|40=2|44={price}|60={AT_START}{more}"


def cancel(id, orig, side=1, symbol="S"):
    return f"11={id}|41={orig}|55={symbol}|54={side}|60={AT_START}"
