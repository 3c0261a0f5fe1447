"""Results on the terminal. Everything is printed as Text, so that nothing is read as markup."""

from typing import Final

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from venuesim.certify.reports.wording import LABELS, cleaned, excerpt, tally, verdict
from venuesim.certify.results import CaseResult, Run, Status

_MOST_ENTRIES: Final = 12
_STYLES: Final = {Status.PASSED: "bold green", Status.FAILED: "bold red", Status.NOT_APPLICABLE: "dim"}
_INDENT: Final = 2


def print_case(case: CaseResult, console: Console | None = None) -> None:
    """One line, and for a failure its reason and the messages that led to it."""
    console = console or Console()
    seconds = "" if case.started is None else f" ({case.seconds:.1f} s)"
    console.print(_headline(case).append(seconds, "dim"), soft_wrap=True)
    if case.reason:
        console.print(Text(" " * _INDENT + cleaned(case.reason)), soft_wrap=True)
    if case.status is Status.FAILED and case.steps:
        lines = "\n".join(excerpt(case, _MOST_ENTRIES))
        console.print(Padding(Text(lines, "dim"), (0, 0, 0, _INDENT), expand=False))


def print_summary(run: Run, console: Console | None = None) -> None:
    console = console or Console()
    console.print()
    for case in run.cases:
        if case.status not in (Status.PASSED, Status.NOT_APPLICABLE):
            console.print(_headline(case), soft_wrap=True)
    style = _STYLES[Status.PASSED if run.is_certified else Status.FAILED]
    subject = f": {cleaned(run.member)}, profile {cleaned(run.profile)}, venuesim {cleaned(run.version)}"
    subject += f", {run.protocol}"
    console.print(Text.assemble((verdict(run), style), subject, f" ({tally(run)})"), soft_wrap=True)


def _headline(case: CaseResult) -> Text:
    label = (LABELS[case.status].upper(), _STYLES.get(case.status, "bold yellow"))
    return Text.assemble(label, " ", (cleaned(case.id), "bold"), f": {cleaned(case.title)}")
