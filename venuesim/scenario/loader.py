"""Reading scenario files. Whatever can be found wrong without a venue is found here."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

from venuesim.bundle import bundled
from venuesim.scenario import dialect, optiq
from venuesim.scenario.actions import Script
from venuesim.scenario.document import Mistake, Node, documents
from venuesim.scenario.expectations import expectation
from venuesim.scenario.fixture import Cast, Fixture, Step
from venuesim.scenario.operations import OPERATIONS, post
from venuesim.scenario.roster import Roster
from venuesim.scenario.step_parser import REFERENCE, StepParser
from venuesim.settings import Settings, SettingsError, load
from venuesim.settings.errors import unknown
from venuesim.settings.files import read_text
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.glossary import tag_named

MAX_VARIANTS: Final = 10_000
MAX_WRITTEN_OUT: Final = 10_000_000  # Characters, of all the variants in a file.

_KEYS: Final = ("name", "venue", "symbol", "yours", "variants", "steps")
_SUFFIXES: Final = (".yaml", ".yml")


class Scenario(NamedTuple):
    path: Path
    name: str
    venue: Path | str  # A venue file, or its text.
    logged_on: list[str]
    steps: list[Step]
    yours: list[str]  # The sessions that the user's own system logs on.


def find(path: Path) -> list[Path]:
    """A file, or the scenario files at any depth in a folder."""
    if not path.is_dir():
        return [path]
    files = [each for each in path.rglob("[!.]*") if each.suffix.lower() in _SUFFIXES and each.is_file()]
    if not files:
        raise SettingsError(path, "holds no .yaml or .yml file")
    return sorted(files)


class _Draft(NamedTuple):
    """A scenario as it is written, and the values of one of its variants if it has any."""

    keys: dict[str, Node]
    values: dict[str, str] | None = None

    @property
    def label(self) -> str:
        if self.values is None:
            return ""
        return f" ({', '.join(f'{name} {value}' for name, value in self.values.items())})"

    def filled(self, given: Mapping[str, str]) -> dict[str, Node]:
        if self.values is None and not given:
            return self.keys
        return {key: node.filled({**given, **(self.values or {})}) for key, node in self.keys.items()}


def _drafts(nodes: list[Node]) -> Iterator[_Draft]:
    """Variants multiply a file, so they are measured before any is written out."""
    count = size = 0
    for document in nodes:
        keys = document.table(_KEYS)
        if "steps" not in keys:
            raise Mistake(document.line, 'a scenario needs "steps"')
        variants = keys.pop("variants").items() if "variants" in keys else []
        if not variants:
            yield _Draft(keys)
        for variant in variants:
            values = {name: value.text for name, value in variant.table().items()}
            count, size = count + 1, size + sum(node.size(values) for node in keys.values())
            if count > MAX_VARIANTS:
                raise Mistake(variant.line, f"the file has more than {MAX_VARIANTS:,} variants; split it")
            if size > MAX_WRITTEN_OUT:
                raise Mistake(variant.line, f"the variants come to more than {MAX_WRITTEN_OUT:,} characters")
            yield _Draft(keys, values)


class Reader:
    """Reads each venue file once, however many scenarios name it."""

    def __init__(
        self,
        roster: Roster | None = None,
        *,
        yours: Collection[str] = (),
        symbol: str | None = None,
        values: Mapping[str, str] | None = None,
    ) -> None:
        """`roster` is that of a running venue, on which every scenario is then to be played.

        Each scenario is given the rest: more sessions of the user's, a symbol if it has none, and variables.
        """
        self.passwords: dict[str, str] = {}  # From the venue files that the scenarios name.
        self._settings = cache(_settings)
        self._roster, self._yours, self._symbol, self._values = roster, yours, symbol, values or {}

    def read(self, path: Path) -> list[Scenario]:
        """Raises SettingsError, with the file, the line and the cause."""
        try:
            drafts = list(_drafts(documents(read_text(path))))
            scenarios = [self._scenario(path, draft.filled(self._values), draft.label) for draft in drafts]
            if not scenarios:
                raise Mistake(1, "holds no scenario")
        except Mistake as mistake:
            raise SettingsError(path, f"line {mistake.line}", str(mistake)) from None
        return scenarios

    def _scenario(self, path: Path, keys: dict[str, Node], label: str) -> Scenario:
        venue, settings = self._venue(path, keys.get("venue"))
        roster = Roster.of_settings(settings)
        self.passwords |= roster.passwords
        cast = Cast(self._roster or roster, default_symbol=self._symbol)
        declared = keys["yours"].items() if "yours" in keys else []
        yours = [StepParser(each).known("session", each.text, cast.comp_ids) for each in declared]
        cast.yours = list(dict.fromkeys([*self._yours, *yours]))
        if "symbol" in keys:
            cast.default_symbol = cast.symbol(StepParser(keys["symbol"]), keys["symbol"].text)
        scripts = {comp_id: Script(cast, comp_id) for comp_id in cast.comp_ids}
        steps = [
            step
            for entry in keys["steps"].items()
            for key, value in entry.pairs()
            for step in _checked_steps(key, value, cast, scripts)
        ]
        if not any(step.is_expectation for step in steps):
            raise Mistake(keys["steps"].line, 'this scenario has no "expect" step, so it could never fail')
        name = keys["name"].text if "name" in keys else path.stem
        logged_on = [comp_id for comp_id, later in cast.connects_itself.items() if not later]
        return Scenario(path, name + label, venue, logged_on, steps, cast.yours)

    def _venue(self, path: Path, node: Node | None) -> tuple[Path | str, Settings]:
        if node is None:
            return bundled("testing.toml"), self._settings(bundled("testing.toml"))
        is_inline = node.style == "|" or "\n" in node.text
        try:
            venue = node.text if is_inline else (path.parent / node.text).resolve()
            return venue, self._settings(venue)
        except (SettingsError, ValueError) as error:
            raise Mistake(node.line, str(error)) from None


def _settings(venue: Path | str) -> Settings:
    if isinstance(venue, Path):
        return load(venue)
    with TemporaryDirectory() as folder:
        file = Path(folder, "venue.toml")
        file.write_text(venue, encoding="utf-8")
        try:
            return load(file)
        except SettingsError as error:
            raise SettingsError(Path("venue"), str(error).removeprefix(f"{file}: ")) from None


def _checked_steps(key: Node, value: Node, cast: Cast, scripts: dict[str, Script]) -> list[Step]:
    try:
        steps = _steps(StepParser(key), value, cast, scripts)
    except Mistake as mistake:
        raise value.comma_mistake(mistake.line) or mistake from None
    if key.text.lower() != "tell":
        for node in value.texts():
            _check_references(node, cast)
    return steps


def _check_references(node: Node, cast: Cast) -> None:
    """Without a session of the user's, a field's value such as $a.b is just text."""
    for word in re.split(r"[\s@=]" if cast.yours else r"[\s@]", node.text) if "$" in node.text else ():
        if found := REFERENCE.fullmatch(word):
            name, field = found.groups()
            if name not in cast.their_names:
                raise Mistake(
                    node.line, f'{word} refers to nothing: no message of yours was expected "as {name}"'
                )
            if cast.login(cast.their_names[name]).protocol == "optiq":
                if field not in optiq.field_names():
                    raise Mistake(node.line, unknown("field", field, sorted(optiq.field_names())))
            elif not field.isdecimal() and tag_named(field) is None:
                dialect.suggested(StepParser(node), field, DEFAULT_VERSION)


def _steps(key: StepParser, value: Node, cast: Cast, scripts: dict[str, Script]) -> list[Step]:
    word = (
        key.text
        if key.text in scripts
        else key.choice("step or session", [*scripts, *OPERATIONS, "expect", "ignore", "post", "tell"])
    )
    if word in scripts:
        if not value.items() or key.text.lower() != word.lower():
            raise key.mistake(f'a session\'s step reads "{word}: buy 10 @ 0.12"')
        return [scripts[word].step(action) for action in value.items()]
    if word == "expect":
        step = Step(key.line, expectation(key, value, cast), is_expectation=True)
    elif word == "post":
        path = key.word("the path")
        refusal = key.whole("the status") if key.skip("refused") else None
        step = Step(key.line, post(path, value, cast, refusal), is_expectation=refusal is not None)
    elif word == "tell":
        if not value.text.strip():
            raise key.mistake('"tell" needs the words to show')
        step = Step(key.line, partial(_tell, value.text.strip()))
    elif word == "ignore":
        known = [*scripts, "feed", "all"]
        names = [StepParser(entry).known("session", entry.text, known) for entry in value.items()]
        step = Step(key.line, partial(_ignore, names))
    else:
        parser = StepParser(value)
        step = Step(key.line, OPERATIONS[word](parser, cast))
        parser.end()
    key.end()
    return [step]


def _ignore(names: list[str], fixture: Fixture) -> None:
    for comp_id in fixture.sessions:
        if comp_id in names or "all" in names:
            fixture.take(comp_id)
    for comp_id, traffic in fixture.watched.items():
        if comp_id in names or "all" in names:
            traffic.read()
            traffic.claim(*traffic.messages("in"), *traffic.messages("out"))
    if "feed" in names or "all" in names:
        fixture.ignore_feed()


def _tell(text: str, fixture: Fixture) -> None:
    fixture.tell(REFERENCE.sub(lambda found: fixture.names.value(found[0]), text))
