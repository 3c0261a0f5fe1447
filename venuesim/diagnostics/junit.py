"""Results as JUnit XML, which CI servers read."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Final, Literal, NamedTuple, TypeAlias
from xml.etree import ElementTree

from venuesim.diagnostics.errors import VenueError

Outcome: TypeAlias = Literal["passed", "failed", "error", "skipped"]

_ELEMENTS: Final = {"failed": "failure", "error": "error", "skipped": "skipped"}
_TOTALS: Final[dict[Outcome, str]] = {"failed": "failures", "error": "errors", "skipped": "skipped"}
# XML 1.0 has no spelling for these, not even as character references.
_FORBIDDEN: Final = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Result(NamedTuple):
    suite: str
    name: str
    seconds: float
    outcome: Outcome
    message: str = ""
    detail: str = ""


def write(path: Path, results: Iterable[Result]) -> None:
    """Makes the folder if need be. Raises VenueError if the file cannot be written."""
    suites: dict[str, list[Result]] = {}
    for result in results:
        suites.setdefault(result.suite, []).append(result)
    root = ElementTree.Element("testsuites", _totals([each for suite in suites.values() for each in suite]))
    for name, cases in suites.items():
        suite = ElementTree.SubElement(root, "testsuite", {"name": _safe(name), **_totals(cases)})
        suite.extend([_case(result) for result in cases])
    ElementTree.indent(root)
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        path.write_bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")
    except OSError as error:
        raise VenueError(f"{path}: cannot be written: {error.strerror}") from None


def _case(result: Result) -> ElementTree.Element:
    case = ElementTree.Element(
        "testcase", classname=_safe(result.suite), name=_safe(result.name), time=f"{result.seconds:.3f}"
    )
    if result.outcome != "passed":
        verdict = ElementTree.SubElement(case, _ELEMENTS[result.outcome], message=_safe(result.message))
        verdict.text = _safe(result.detail)
    elif result.detail:
        ElementTree.SubElement(case, "system-out").text = _safe(result.detail)
    return case


def _totals(results: list[Result]) -> dict[str, str]:
    outcomes = [result.outcome for result in results]
    return {
        "tests": str(len(results)),
        **{name: str(outcomes.count(outcome)) for outcome, name in _TOTALS.items()},
        "time": f"{sum(result.seconds for result in results):.3f}",
    }


def _safe(text: str) -> str:
    return _FORBIDDEN.sub(lambda found: ascii(found[0])[1:-1], text)
