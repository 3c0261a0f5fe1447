"""YAML as text, lists and tables that remember their lines, so that 0.10, 09:00 and NO stay as written."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, Final

import yaml

from venuesim.settings.errors import broken_character, quoted, unknown

MAX_DEPTH: Final = 20
MAX_CHARACTERS: Final = 2_000_000  # Of a file.
_VARIABLE: Final = re.compile(r"\$(\$|[A-Za-z_]\w*)")
_FIELD_OF: Final = re.compile(r"[\w-]*\.\w")  # After a variable's name, it makes a reference.
_WITH_COMMA: Final = re.compile(r"(-?\d{1,18}),(\d{1,18})", re.ASCII)
_LAYOUT: Final = re.compile(r"^[- \xa0]+|:\xa0", re.MULTILINE)
_JSON_LITERAL: Final = re.compile(r"true|false|null|-?(0|[1-9]\d{0,30})(\.\d+)?", re.ASCII)


class Mistake(Exception):
    """The scenario is badly written."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Node:
    line: int
    value: "str | list[Node] | list[tuple[Node, Node]]"
    is_table: bool = False
    style: str = ""  # A text's opening quote, or | for a block.
    split_number: str = ""  # Such as 48,00, if this entry begins in the middle of it.

    @property
    def text(self) -> str:
        if not isinstance(self.value, str):
            raise Mistake(self.line, f"text belongs here, not a {'table' if self.is_table else 'list'}")
        return self.value

    def items(self) -> list["Node"]:
        """One text counts as a list of one."""
        if self.is_table:
            raise Mistake(self.line, "a list belongs here, each entry after a dash")
        if isinstance(self.value, str):
            return [self] if self.value else []
        return [item for item in self.value if isinstance(item, Node)]

    def pairs(self) -> list[tuple["Node", "Node"]]:
        if not self.is_table and self.value != "":
            raise Mistake(self.line, f'"key: value" belongs here, not {quoted(self.value)}')
        return [pair for pair in self.value if isinstance(pair, tuple)]

    def table(self, keys: Collection[str] | None = None) -> dict[str, "Node"]:
        """With `keys`, only those are allowed, in any letter case."""
        table = {}
        for key, value in self.pairs():
            name = key.text if keys is None else key.text.lower()
            if keys is not None and name not in keys:
                raise Mistake(key.line, unknown("key", key.text, keys))
            if name in table:
                raise Mistake(key.line, f"{quoted(name)} is given twice")
            table[name] = value
        return table

    def json(self) -> Any:
        if self.is_table:
            return {key: value.json() for key, value in self.table().items()}
        if not isinstance(self.value, str):
            return [item.json() for item in self.items()]
        is_literal = not self.style and _JSON_LITERAL.fullmatch(self.value)
        return json.loads(self.value) if is_literal else self.value

    def comma_mistake(self, line: int) -> Mistake | None:
        """The likely cause of any mistake on that line: a comma in a number has parted a list's entries."""
        number = next(
            (node.split_number for node in self.texts() if node.split_number and node.line == line), ""
        )
        cause = f"a comma ends an entry, so {quoted(number)} is read as two{without_comma(number)}"
        return Mistake(line, cause) if number else None

    def size(self, values: Mapping[str, str]) -> int:
        """No fewer than the characters that `filled` would write, and one for each node."""
        if isinstance(self.value, str):
            names = _VARIABLE.findall(self.value)
            return 1 + len(self.value) + sum(len(values.get(name, "")) for name in names)
        nodes = chain.from_iterable(self.pairs()) if self.is_table else self.items()
        return 1 + sum(node.size(values) for node in nodes)

    def filled(self, values: Mapping[str, str]) -> "Node":
        """With each $name replaced by its value."""

        def value_of(line: int, found: re.Match[str]) -> str:
            if found[1] == "$" or found[1] in values:
                return values.get(found[1], "$")
            if _FIELD_OF.match(found.string, found.end()):
                return found[0]
            raise Mistake(line, unknown("variable", found[1], values))

        return self.mapped(lambda node: _VARIABLE.sub(partial(value_of, node.line), node.text))

    def mapped(self, change: Callable[["Node"], str]) -> "Node":
        """With each text changed."""
        if isinstance(self.value, str):
            return replace(self, value=change(self))
        if self.is_table:
            return replace(self, value=[(key.mapped(change), to.mapped(change)) for key, to in self.pairs()])
        return replace(self, value=[item.mapped(change) for item in self.items()])

    def texts(self) -> Iterator["Node"]:
        if isinstance(self.value, str):
            yield self
        else:
            for node in chain.from_iterable(self.pairs()) if self.is_table else self.items():
                yield from node.texts()


def without_comma(number: str) -> str:
    """A suggestion to end a mistake with, or none."""
    found = _WITH_COMMA.fullmatch(number)
    if found is None:
        return ""
    may_be_thousands = len(found[2]) == 3 and found[1].lstrip("-") != "0"
    return "; did you mean " + f'"{found[1]}{found[2]}" or ' * may_be_thousands + f'"{found[1]}.{found[2]}"?'


def documents(text: str) -> list[Node]:
    """Those that are not empty."""
    if len(text) > MAX_CHARACTERS:
        line = text.count("\n", 0, MAX_CHARACTERS) + 1
        raise Mistake(line, f"the file is longer than {MAX_CHARACTERS:,} characters; split it")
    text = _LAYOUT.sub(lambda found: found[0].replace("\xa0", " "), text)  # As pasted from a web page.
    try:
        events = _events(text)
        found = [_node(event, events, 0) for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as error:
        is_unclosed = error.context in ("while scanning a quoted scalar", "while scanning a simple key")
        mark = error.context_mark if is_unclosed else error.problem_mark
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise Mistake(mark.line + 1 if mark else 1, f"not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        raise Mistake(text.count("\n", 0, error.position) + 1, "holds a control character") from None
    return [node for node in found if node.value != ""]


def _events(text: str) -> Iterator[yaml.Event]:
    parser = yaml.BaseLoader(text)
    try:
        while parser.check_event():
            yield parser.get_event()  # type: ignore[no-untyped-call]
    except (ValueError, OverflowError):
        raise Mistake(parser.line + 1, "not valid YAML: an escape or a number is out of range") from None


def _whole_characters(text: str, line: int) -> str:
    """JSON writes an emoji as two escapes, which the parser leaves apart."""
    if text.isascii():
        return text
    text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
    if cause := broken_character(text):
        raise Mistake(line, cause)
    return text


def _split_number(first: yaml.Event, second: yaml.Event) -> str:
    if not (isinstance(first, yaml.ScalarEvent) and isinstance(second, yaml.ScalarEvent)):
        return ""
    is_adjacent = first.end_mark and second.start_mark and first.end_mark.index + 1 == second.start_mark.index
    if not is_adjacent or first.style or second.style or ("@" in first.value and "@" in second.value):
        return ""
    ending, beginning = re.search(r"\d+$", first.value[-18:]), re.match(r"\d{1,18}", second.value)
    return f"{ending[0]},{beginning[0]}" if ending and beginning else ""


def _node(start: yaml.NodeEvent, events: Iterator[yaml.Event], depth: int) -> Node:
    line = start.start_mark.line + 1 if start.start_mark else 1
    if isinstance(start, yaml.ScalarEvent):
        return Node(line, _whole_characters(start.value, line), style=start.style or "")
    if isinstance(start, yaml.AliasEvent):
        raise Mistake(line, "YAML aliases are not supported: use variants")
    if depth == MAX_DEPTH:
        raise Mistake(line, f"is nested more than {MAX_DEPTH} deep")
    children, previous = [], start
    while isinstance(event := next(events), yaml.NodeEvent):
        child, number = _node(event, events, depth + 1), _split_number(previous, event)
        children.append(replace(child, split_number=number) if number else child)
        previous = event
    if isinstance(start, yaml.MappingStartEvent):
        for key, value in zip(children[::2], children[1::2], strict=True):
            if value.value == "" and (mistake := key.comma_mistake(key.line)):
                raise mistake
        return Node(line, list(zip(children[::2], children[1::2], strict=True)), is_table=True)
    return Node(line, children)
