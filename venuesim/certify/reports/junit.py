"""Results for CI."""

from pathlib import Path
from typing import Final

from venuesim.certify.reports.wording import LABELS, cleaned, transcript
from venuesim.certify.results import CaseResult, Run, Status
from venuesim.diagnostics import junit

_OUTCOMES: Final[dict[Status, junit.Outcome]] = {
    Status.PASSED: "passed",
    Status.FAILED: "failed",
    Status.NOT_APPLICABLE: "skipped",
    Status.RUNNING: "error",
    Status.NOT_RUN: "error",
}


def write_junit(run: Run, path: Path) -> None:
    """A case that did not run to its end is an error. Raises VenueError if the file cannot be written."""
    junit.write(path, [_result(run, case) for case in run.cases])


def _result(run: Run, case: CaseResult) -> junit.Result:
    started = run.started.isoformat(" ", "seconds")
    heading = f"{case.title} ({run.member}, venuesim {run.version}, {started}, {run.protocol})"
    lines = [*map(cleaned, [heading, *run.notes])]
    lines += [line for step in case.steps for line in transcript(step, case.culprit)]
    return junit.Result(
        suite=f"certify.{cleaned(run.profile)}",
        name=cleaned(case.id),
        seconds=case.seconds,
        outcome=_OUTCOMES[case.status],
        message=cleaned(case.reason) or LABELS[case.status],
        detail="\n".join(lines),
    )
