"""The certification's part of the control API."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Final, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import BaseModel, Field

from venuesim.api.requests import NO_FIELDS, Body, TheVenue
from venuesim.certify import reports
from venuesim.certify.prompts import Prompt
from venuesim.certify.protocols.optiq import instruments_of
from venuesim.certify.results import Status
from venuesim.certify.runner import Certification
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.venue import Venue
from venuesim.settings.fields import Whole

LONGEST_WAIT_SECONDS: Final = 10
_REPORTS: Final = {
    "html": (reports.write_html, "html", "text/html"),
    "junit": (reports.write_junit, "xml", "application/xml"),
}


class BlankView(BaseModel):
    name: str
    kind: Literal["choice", "price", "whole"]
    choices: list[str]


class StepView(BaseModel):
    number: int = Field(description="It rises through the run")
    case: str | None
    text: str
    action: dict[str, Any] | None = Field(description="What the member is to do, named in `do`")
    form: list[BlankView] = Field(description="The fields to answer, while a question awaits its answer")


class CaseView(BaseModel):
    id: str
    title: str
    feature: str | None
    status: Status
    reason: str


class ListingView(BaseModel):
    symbol_index: int
    price_decimals: int


class OptiqView(BaseModel):
    logical_access_id: int
    firm_id: str
    heartbeat_seconds: float
    instruments: dict[str, ListingView] = Field(description="By symbol")


class CertificationView(BaseModel):
    profile: str
    comp_id: str
    target_comp_id: str
    protocol: Literal["fix", "optiq"]
    fix_version: str | None
    dialect: str | None
    optiq: OptiqView | None
    addresses: dict[str, str]
    notes: list[str] = Field(description="How the venue differs from the user's file")
    attended: bool = Field(description="The run waits for a person, and stays until they finish it")
    waiting: bool = Field(description="No case is left, and the run stays for a rerun or the finish")
    finished: bool
    certified: bool
    without: list[str]
    cases: list[CaseView]
    step: StepView | None


class Features(Body):
    without: list[str]


class Answer(Body):
    step: Whole
    answer: dict[str, Any]


class Finish(Body):
    now: bool = Field(False, description="Skip the cases that are left")


def router_for(certification: Certification) -> APIRouter:
    router = APIRouter(prefix="/certification", tags=["certification"])

    @router.get("")
    async def get_certification(
        venue: TheVenue, after: Annotated[int | None, Query(ge=0)] = None
    ) -> CertificationView:
        """With `after`, waits up to ten seconds for a step with a higher number, or for the end."""
        deadline = asyncio.get_running_loop().time() + LONGEST_WAIT_SECONDS
        while after is not None and not certification.is_finished:
            prompt = certification.prompt
            if (prompt is not None and prompt.number > after) or not await certification.changed.wait(
                deadline
            ):
                break
        return _view(certification, venue)

    @router.post("/answer", openapi_extra=Answer.openapi())
    async def answer_question(
        venue: TheVenue, body: Annotated[Answer, Depends(Answer.read)]
    ) -> CertificationView:
        """Answer the current step's question. There is one try."""
        with _refusing(409):
            certification.answer(body.step, body.answer)
        return _view(certification, venue)

    @router.post("/features", openapi_extra=Features.openapi())
    async def declare_features(
        venue: TheVenue, body: Annotated[Features, Depends(Features.read)]
    ) -> CertificationView:
        """Name every feature that the member does not use. Their cases are not applicable."""
        with _refusing(422):
            _check_running(certification)
            certification.declare(body.without)
        return _view(certification, venue)

    @router.post("/cases/{case_id}/rerun", dependencies=NO_FIELDS)
    async def rerun_case(venue: TheVenue, case_id: str) -> CertificationView:
        """Forget a case's result, and run it again."""
        with _refusing(404):
            certification.profile.check_cases([case_id])
        with _refusing(409):
            _check_running(certification)
            certification.rerun(case_id)
        return _view(certification, venue)

    @router.post("/cases/{case_id}/skip", dependencies=NO_FIELDS)
    async def skip_case(venue: TheVenue, case_id: str) -> CertificationView:
        """Leave a case out, or break it off. It has then not run."""
        with _refusing(404):
            certification.profile.check_cases([case_id])
        with _refusing(409):
            _check_running(certification)
            certification.skip(case_id)
        return _view(certification, venue)

    @router.post("/attend", dependencies=NO_FIELDS)
    async def attend_certification(venue: TheVenue) -> CertificationView:
        """A person is there: their steps have no time limit, and the run stays until they finish it."""
        _check_running(certification)
        certification.attend()
        return _view(certification, venue)

    @router.post("/finish", openapi_extra=Finish.openapi())
    async def finish_certification(
        venue: TheVenue, body: Annotated[Finish, Depends(Finish.read)]
    ) -> CertificationView:
        """Let a run that stays end once no case is left. The venue then stops."""
        certification.finish(now=body.now)
        return _view(certification, venue)

    @router.get("/report", response_class=Response)
    async def download_report(format: Literal["html", "junit"] = "html") -> Response:
        """The results so far, as `--html` or `--junit` would write them."""
        write, suffix, type = _REPORTS[format]
        name = f"certification-{certification.run.profile}.{suffix}"
        with TemporaryDirectory() as folder:
            await asyncio.to_thread(write, await certification.so_far(), Path(folder, name))
            content = Path(folder, name).read_bytes()
        return Response(
            content, media_type=type, headers={"Content-Disposition": f'attachment; filename="{name}"'}
        )

    return router


def _check_running(certification: Certification) -> None:
    if certification.is_finished:
        raise HTTPException(409, "the run has finished")


@contextmanager
def _refusing(status: int) -> Iterator[None]:
    try:
        yield
    except VenueError as error:
        raise HTTPException(status, str(error)) from None


def _view(certification: Certification, venue: Venue) -> CertificationView:
    run, prompt = certification.run, None if certification.is_finished else certification.prompt
    return CertificationView(
        profile=run.profile,
        comp_id=run.member,
        target_comp_id=venue.settings.venue.comp_id,
        protocol="optiq" if run.is_optiq else "fix",
        fix_version=None if run.is_optiq else run.fix_version,
        dialect=None if run.is_optiq else run.dialect,
        optiq=_optiq_view(venue, run.member),
        addresses=venue.addresses,
        notes=run.notes,
        attended=certification.is_attended,
        waiting=certification.is_waiting,
        finished=certification.is_finished,
        certified=run.is_certified,
        without=run.unused_features,
        cases=[CaseView.model_validate(case, from_attributes=True) for case in run.cases],
        step=None if prompt is None else _step_view(prompt),
    )


def _step_view(prompt: Prompt) -> StepView:
    return StepView(
        number=prompt.number,
        case=prompt.case,
        text=prompt.text,
        action=None if prompt.action is None else dict(prompt.action),
        form=[BlankView(name=name, kind=kind, choices=list(choices)) for name, kind, choices in prompt.form],
    )


def _optiq_view(venue: Venue, comp_id: str) -> OptiqView | None:
    member, section = venue.orders.traders[comp_id].member, venue.settings.optiq
    if member.logical_access_id is None or section is None:
        return None
    return OptiqView(
        logical_access_id=member.logical_access_id,
        firm_id=member.firm,
        heartbeat_seconds=section.heartbeat_seconds,
        instruments={
            symbol: ListingView(symbol_index=index, price_decimals=decimals)
            for symbol, (index, decimals) in instruments_of(venue.exchange).items()
        },
    )
