"""Reading scenario files. Whatever can be found wrong without a venue is found here."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

from venuesim.bundle import bundled
from venuesim.scenario.actions import Script
from venuesim.scenario.document import Mistake, Node, documents
from venuesim.scenario.expectations import expectation
from venuesim.scenario.fixture import Cast, Fixture, Step
from venuesim.scenario.operations import OPERATIONS, post
from venuesim.scenario.step_parser import StepParser
from venuesim.settings import Settings, SettingsError, load
from venuesim.settings.files import read_text

MAX_VARIANTS: Final = 10_000
MAX_WRITTEN_OUT: Final = 10_000_000  # Characters, of all the variants in a file.

_KEYS: Final = ("name", "venue", "symbol", "variants", "steps")
_SUFFIXES: Final = (".yaml", ".yml")


class Scenario(NamedTuple):
    path: Path
    name: str
    venue: Path | str  # A venue file, or its text.
    logged_on: list[str]
    steps: list[Step]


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

    def filled(self) -> dict[str, Node]:
        if self.values is None:
            return self.keys
        return {key: node.filled(self.values) for key, node in self.keys.items()}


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

    def __init__(self) -> None:
        self._settings = cache(_settings)

    def read(self, path: Path) -> list[Scenario]:
        """Raises SettingsError, with the file, the line and the cause."""
        try:
            drafts = list(_drafts(documents(read_text(path))))
            scenarios = [self._scenario(path, draft.filled(), draft.label) for draft in drafts]
            if not scenarios:
                raise Mistake(1, "holds no scenario")
        except Mistake as mistake:
            raise SettingsError(path, f"line {mistake.line}", str(mistake)) from None
        return scenarios

    def _scenario(self, path: Path, keys: dict[str, Node], label: str) -> Scenario:
        venue, settings = self._venue(path, keys.get("venue"))
        cast = Cast(settings)
        if "symbol" in keys:
            cast.default_symbol = cast.symbol(StepParser(keys["symbol"]), keys["symbol"].text)
        scripts = {comp_id: Script(cast, comp_id) for comp_id in cast.comp_ids}
        steps = [
            step
            for entry in keys["steps"].items()
            for key, value in entry.pairs()
            for step in _steps(StepParser(key), value, cast, scripts)
        ]
        if not any(step.is_expectation for step in steps):
            raise Mistake(keys["steps"].line, 'this scenario has no "expect" step, so it could never fail')
        name = keys["name"].text if "name" in keys else path.stem
        logged_on = [comp_id for comp_id, later in cast.connects_itself.items() if not later]
        return Scenario(path, name + label, venue, logged_on, steps)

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


def _steps(key: StepParser, value: Node, cast: Cast, scripts: dict[str, Script]) -> list[Step]:
    word = (
        key.text
        if key.text in scripts
        else key.choice("step or session", [*scripts, *OPERATIONS, "expect", "ignore", "post"])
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
    if "feed" in names or "all" in names:
        fixture.take_published(None)
