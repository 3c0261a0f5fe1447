"""The names that programs rely on. python_surface.txt may gain lines and arguments, but never lose one."""

import re
from importlib import import_module
from inspect import isclass, signature
from operator import attrgetter
from pathlib import Path

import pytest

from tests.support.manual import DOCS, blocks
from venuewire.feed import FeedBook, FeedDecoder, InstrumentView, Synchroniser

EXPORTERS = ["venuesim.client", "venuewire.feed"]
OURS = r"(?:exchange|gateway|marketdata|venuesim|venuewire)"


def read_surface():
    """For each module, the arguments of each `name` and `name.member`, or "" if they are not pinned."""
    surface = {}
    for line in Path(__file__).with_name("python_surface.txt").read_text(encoding="utf-8").splitlines():
        match re.findall(r"^( *)([\w.]+)(.*)", line):
            case [("", module, _)]:
                entries = surface[module] = {}
            case [("    ", name, arguments)]:
                entries[name] = arguments
            case [(_, member, arguments)]:
                entries[f"{name}.{member}"] = arguments
    return surface


SURFACE = read_surface()
NAMES = {module: {name for name in entries if "." not in name} for module, entries in SURFACE.items()}


def arguments_of(function):
    whole = signature(function)
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else None)
        for each in whole.parameters.values()
        if each.name != "self"
    ]
    return str(whole.replace(parameters=bare, return_annotation=whole.empty)).replace("=None", "=")


@pytest.mark.parametrize("module", SURFACE)
def test_each_name_is_there_with_its_arguments(module):
    found = {name: attrgetter(name)(import_module(module)) for name in SURFACE[module]}

    assert {
        name: pinned and arguments_of(found[name]) for name, pinned in SURFACE[module].items()
    } == SURFACE[module]


@pytest.mark.parametrize("module", EXPORTERS)
def test_all_that_is_exported_is_pinned(module):
    exported = {name: getattr(import_module(module), name) for name in import_module(module).__all__}
    members = {
        f"{name}.{member}"
        for name, value in exported.items()
        if isclass(value)
        for base in value.__mro__
        if re.match(OURS, base.__module__)
        for member in vars(base)
        if not member.startswith("_")
    }

    assert {*exported, *members} == set(SURFACE[module])


def test_the_attributes_that_only_an_instance_has(venue):
    addresses = "comp_id fix_address feed_address feed_tcp_address http_url"
    broker = venue.broker()
    broker.buy("FR0000000001", 100, "48.00")
    instances = [
        (venue, f"{addresses} aio feed process"),
        (venue.aio, f"{addresses} blocking"),
        (broker, "comp_id engine fix_version is_plain"),
        (broker.engine, "next_in"),
        (broker.expect("8"), "fields fix_version type"),
        (FeedBook(), "by_index instruments phases"),
        (FeedDecoder(), "symbols"),
        (InstrumentView(), "quotes"),
        (Synchroniser(), "is_whole"),
    ]

    assert [name for each, names in instances for name in names.split() if not hasattr(each, name)] == []


def test_the_page_lists_just_these_names():
    section = (DOCS / "pytest.md").read_text(encoding="utf-8").partition("## The Python surface")[2]
    rows = re.findall(r"^- `(.+?)`:(.+)", section, re.MULTILINE)

    assert {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows} == NAMES


def test_the_manual_and_the_examples_import_nothing_else():
    sources = [file.read_text(encoding="utf-8") for file in (DOCS.parent / "examples").rglob("*.py")]
    for page in DOCS.glob("*.md"):
        if "```python" in page.read_text(encoding="utf-8"):
            sources += blocks(page.name, "python")
    imports = re.findall(rf"^from ({OURS}[\w.]*) import (\([^)]*|.*)", "\n".join(sources), re.MULTILINE)
    used = {f"{module}.{name}" for module, names in imports for name in re.findall(r"\w+", names)}

    assert "venuesim.client.Session" in used
    assert used - {*NAMES, *(f"{module}.{name}" for module in NAMES for name in NAMES[module])} == set()
