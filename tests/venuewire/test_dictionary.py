"""The dialect against the manual, and against QuickFIX's stock FIX 4.2 dictionary."""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from exchange.errors import ErrorCode
from tests.support import dictionary as judge
from tests.support.fix import stock_dictionary
from tests.support.versions import ALL, LATER, STOCK_FILES, stock_folder
from tools.stock_tables import table
from venuewire.fix.dialects import dialect_of
from venuewire.fix.dictionary import quickfix_xml
from venuewire.fix.fields import FIELDS, Origin
from venuewire.fix.messages import MESSAGES
from venuewire.fix.stock import path_of

DOCS = Path(__file__).parents[2] / "docs"

ADDED_VALUES = {40: {"K", "W"}, 47: set("1245678")}
MADE_OPTIONAL = {21}
STOCK_TYPES = dialect_of("4.2").stock.messages.keys()
STOCK_MESSAGES = [spec for spec in MESSAGES.values() if spec.type in STOCK_TYPES]


class Dictionary:
    def __init__(self, text):
        self.root = ElementTree.fromstring(text)
        self.fields = {int(field.get("number")): field for field in self.root.find("fields")}
        self.messages = {message.get("msgtype"): message for message in self.root.find("messages")}
        self._tags = {field.get("name"): tag for tag, field in self.fields.items()}

    def values(self, tag):
        return {value.get("enum") for value in self.fields[tag]}

    def layout(self, element):
        """Each tag, with the tags of its entries if it counts a group."""
        return {self._tags[child.get("name")]: list(self.layout(child)) for child in element}

    def required(self, element):
        return {self._tags[child.get("name")] for child in element if child.get("required") == "Y"}


@pytest.fixture(scope="module")
def stock():
    return Dictionary(stock_dictionary().read_bytes())


@pytest.fixture(scope="module")
def ours():
    return Dictionary(quickfix_xml())


def test_the_manuals_tables_are_the_commands_output():
    printed = subprocess.check_output([sys.executable, "-m", "venuesim", "dictionary", "--markdown"])

    assert (DOCS / "fix-tags.md").read_text() == printed.decode()


def test_the_manual_lists_every_error_code():
    listed = re.findall(r"(?m)^\| (\d{4}) \|", (DOCS / "fix.md").read_text().partition("| 9955 | Meaning")[2])

    assert list(map(int, listed)) == sorted(ErrorCode)


def test_the_stock_tags_and_message_types_are_known(stock):
    assert {
        tag for tag in range(1000) if dialect_of("4.2").is_defined(tag) and tag not in FIELDS
    } == stock.fields.keys() - FIELDS
    assert {
        tag for tag, field in FIELDS.items() if field.origin is Origin.STOCK
    } == stock.fields.keys() & FIELDS
    assert stock.messages.keys() == STOCK_TYPES


def test_stock_fields_keep_their_names_types_and_values(stock, ours):
    def described(dictionary):
        return {
            tag: (field.get("name"), field.get("type"), dictionary.values(tag) | ADDED_VALUES.get(tag, set()))
            for tag, field in dictionary.fields.items()
            if tag in stock.fields and tag in ours.fields and tag != 35
        }

    expected = described(stock)
    for tag, (name, kind, _) in expected.items():
        if kind == "BOOLEAN":  # The type already says Y or N.
            expected[tag] = name, kind, set()
    assert described(ours) == expected


@pytest.mark.parametrize("part", ["header", "trailer"])
def test_the_envelope_is_stock(stock, ours, part):
    assert ours.layout(ours.root.find(part)) == stock.layout(stock.root.find(part))
    assert ours.required(ours.root.find(part)) == stock.required(stock.root.find(part))


@pytest.mark.parametrize("spec", STOCK_MESSAGES, ids=lambda spec: spec.name)
def test_a_stock_message_keeps_its_tags(stock, ours, spec):
    mine, theirs = ours.messages[spec.type], stock.messages[spec.type]
    layout = {tag: entry for tag, entry in ours.layout(mine).items() if tag in stock.fields}

    assert ours.required(mine) == stock.required(theirs) - MADE_OPTIONAL
    if spec.sender == "venue":
        assert layout.items() <= stock.layout(theirs).items()
    else:
        assert layout == stock.layout(theirs)


@pytest.mark.parametrize("version", ALL)
def test_the_stock_tables_are_the_scripts_output(version):
    assert path_of(version).read_text() == table(stock_folder(), version)


@pytest.mark.parametrize("version", LATER)
def test_a_later_dialect_only_adds_optional_tags_to_the_stock_messages(version):
    texts = [(stock_folder() / name).read_text() for name in STOCK_FILES[version]]
    stock, ours = (
        judge.Dictionary("stock", *texts),
        judge.Dictionary("ours", *texts[:-1], quickfix_xml(version)),
    )

    for type in ours.messages.keys() & stock.messages.keys():
        mine, theirs = ours.messages[type], stock.messages[type]
        assert [tag for tag in mine if tag in theirs] == list(theirs)
        assert {tag for tag in mine if mine[tag].required} == {tag for tag in theirs if theirs[tag].required}
