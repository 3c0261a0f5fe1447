"""Faults on demand."""

from typing import Annotated, Final, Literal, Self

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel, Field, model_validator

from venuesim.api.actions import TheOperator
from venuesim.api.requests import NO_FIELDS, Body, TheVenue
from venuesim.diagnostics.fix_names import is_unknown_name, message_names, type_of
from venuesim.settings.errors import InvalidSetting, quoted, unknown
from venuesim.settings.fields import Real, Whole, matching
from venuewire.faults import AT_ONCE, LASTING, MAX_FAULTS, ON_THE_FEED, Distribution, FaultKind, InjectedFault
from venuewire.fix.dialects import dialect_of
from venuewire.optiq.schema import schema_of

router = APIRouter(prefix="/faults", tags=["faults"])

_CHOSEN_BY_TYPE = {kind for kind in FaultKind if kind.endswith("_message")}
_OF_LATENCY: Final = {"seconds", "jitter", "distribution", "spike_probability", "spike_seconds"}
_MDG: Final = "mdg"  # The session of a fault on Optiq's feed. On the other, it has none.
_BOTH_WAYS: Final = ("Logout", "Heartbeat", "TestRequest")

Feed = Literal["utp", "optiq"]
MsgType = Annotated[str, matching(r"[^\x01]{0,32}", "a MsgType, such as D")]


class NewFault(Body):
    kind: FaultKind
    session: str | None = Field(None, description="The CompID. Not for the feed's faults")
    feed: Feed = Field("utp", description="Only for the feed's faults")
    msg_type: MsgType | None = Field(
        None, description="Or a message's name. By default, any application message"
    )
    after: Annotated[Whole, Field(ge=0, le=10**9, description="Events to let pass first")] = 0
    count: Annotated[Whole, Field(ge=1, le=10_000)] | None = Field(
        1, description="Null goes on until cleared"
    )
    probability: Annotated[Real, Field(gt=0, le=1)] = 1
    seconds: Annotated[
        Real, Field(gt=0, le=3_600, description="Of a delay or of latency, on the wall clock")
    ] = 1
    jitter: Annotated[Real, Field(ge=0, le=3_600, description="The scale of latency's distribution")] = 0
    distribution: Distribution = "uniform"
    spike_probability: Annotated[Real, Field(ge=0, le=1)] = 0
    spike_seconds: Annotated[Real, Field(ge=0, le=3_600, description="What a spike adds")] = 0
    seed: Whole = 0

    @model_validator(mode="after")
    def _fits_the_kind(self) -> Self:
        kind = self.kind
        if (self.session is None) != (kind in ON_THE_FEED):
            raise InvalidSetting(
                ("session",), f"{kind} {'takes none' if kind in ON_THE_FEED else 'needs one'}"
            )
        takes = {"kind", "session"} | (
            set() if kind in AT_ONCE else {"after", "count", "probability", "seed"}
        )
        takes |= {"count"} if kind is FaultKind.SKIP_SEQUENCE else set()
        takes |= {"msg_type"} if kind in _CHOSEN_BY_TYPE else set()
        takes |= {"feed"} if kind in ON_THE_FEED else set()
        takes |= {"seconds"} if kind is FaultKind.DELAY_MESSAGE else set()
        takes |= _OF_LATENCY if kind is FaultKind.ADD_LATENCY else set()
        if unused := self.model_fields_set - takes:
            raise InvalidSetting((min(unused),), f"{kind} has no use for it")
        if kind is FaultKind.ADD_LATENCY:
            self._check_latency()
        if kind in LASTING and "count" not in self.model_fields_set:
            self.count = None
        return self

    def _check_latency(self) -> None:
        if "seconds" not in self.model_fields_set:
            raise InvalidSetting(("seconds",), f"is required for {self.kind}")
        if "distribution" in self.model_fields_set and not self.jitter:
            raise InvalidSetting(("jitter",), "is required with a distribution")
        if bool(self.spike_probability) != bool(self.spike_seconds):
            key = "spike_seconds" if self.spike_probability else "spike_probability"
            raise InvalidSetting((key,), "is required: a spike needs a probability and a length")


class ArmedFault(BaseModel):
    kind: FaultKind
    session: str
    feed: Feed | None
    msg_type: str | None
    after: int
    count: int | None = Field(description="How many more times it happens")
    probability: float
    seconds: float
    jitter: float
    distribution: Distribution
    spike_probability: float
    spike_seconds: float
    seed: int


@router.get("")
async def list_faults(venue: TheVenue) -> list[ArmedFault]:
    """The faults that are armed."""
    return [_armed(fault) for fault in venue.faults.armed]


@router.post("", openapi_extra=NewFault.openapi())
async def add_fault(
    venue: TheVenue, operator: TheOperator, body: Annotated[NewFault, Depends(NewFault.read)]
) -> list[ArmedFault]:
    """Arm a fault. Dropping a connection and skipping numbers happen at once."""
    if body.session is not None:
        if body.session not in venue.orders.traders:
            raise HTTPException(404, f"there is no session {quoted(body.session)}")
        member = venue.orders.traders[body.session].member
        if body.msg_type is not None and member.protocol == "optiq":
            _check_optiq_name(body.kind, body.msg_type)
        elif body.msg_type is not None:
            body.msg_type = _fix_type(body.kind, body.msg_type, member.fix_version)
    if body.feed == "optiq" and venue.settings.optiq is None:
        raise HTTPException(404, "there is no Optiq feed: the venue file has no [optiq] section")
    if len(venue.faults.armed) >= MAX_FAULTS:
        raise HTTPException(409, f"{MAX_FAULTS} faults are armed already")
    session = body.session or (_MDG if body.feed == "optiq" else "")
    operator.log(body)  # First, as some strike at once.
    await venue.inject(InjectedFault(**body.model_dump(exclude={"session", "feed"}), session=session))
    return await list_faults(venue)


@router.post("/clear", dependencies=NO_FIELDS)
async def clear_faults(venue: TheVenue, operator: TheOperator) -> list[ArmedFault]:
    """Disarm them all."""
    await venue.clear_faults()
    operator.log()
    return []


def _armed(fault: InjectedFault) -> ArmedFault:
    if fault.kind not in ON_THE_FEED:
        return ArmedFault.model_validate(vars(fault) | {"feed": None})
    feed = "optiq" if fault.session == _MDG else "utp"
    return ArmedFault.model_validate(vars(fault) | {"session": "", "feed": feed})


def _check_optiq_name(kind: FaultKind, name: str) -> None:
    """A fault that waits for a message which never passes that way would never strike."""
    templates = {each.name: each for each in schema_of("oeg").templates.values()}
    if name not in templates:
        raise HTTPException(422, f"msg_type: {unknown('Optiq message', name, templates)}")
    is_members = name == "Logon" or "clMsgSeqNum" in templates[name].block.places
    if name not in _BOTH_WAYS and is_members != (kind is FaultKind.IGNORE_MESSAGE):
        raise _wrong_way(kind, name, is_members)


def _fix_type(kind: FaultKind, given: str, version: str) -> str:
    """A member can send any MsgType, if only to have it refused."""
    if is_unknown_name(given) and given.isalpha():
        raise HTTPException(422, f"msg_type: {unknown('FIX message', given, message_names())}")
    spec = dialect_of(version).messages.get(type := type_of(given))
    if spec is not None and spec.sender == "member" and kind is not FaultKind.IGNORE_MESSAGE:
        raise _wrong_way(kind, spec.name, True)
    return type


def _wrong_way(kind: FaultKind, name: str, is_members: bool) -> HTTPException:
    sender, struck = ("a member", "the venue") if is_members else ("the venue", "a member")
    return HTTPException(422, f"msg_type: {sender} sends {name}, and {kind} applies to what {struck} sends")
