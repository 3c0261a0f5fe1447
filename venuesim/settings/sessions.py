"""Who may log on, and on what terms."""

from decimal import Decimal
from math import ceil
from typing import Annotated, Final, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from gateway.fix.echoes import why_not_echoed
from gateway.members import Member, Role, ThrottleRules
from venuesim.settings.errors import InvalidSetting, quoted
from venuesim.settings.fields import CompId, Password, Real, Section, TimeOfDay, Whole
from venuewire.fix.dialects import DEFAULT_VERSION, FixVersion
from venuewire.optiq.schema import NULL_U32

MAX_ECHO_TAGS: Final = 50
FIRM_ID_BYTES: Final = 8  # In Optiq.

_FIX_KEYS: Final = (
    "password",
    "reset_on_logon",
    "daily_reset",
    "fix_version",
    "dialect",
    "unknown_tags",
    "echo_tags",
    "lenient",
    "order_states",
)
_RESET_RULES: Final = bool | Literal["when_numbered_1"]


def _reset_rule(value: object) -> object:
    if not isinstance(value, bool) and value != "when_numbered_1":
        raise ValueError(f'{quoted(value)} should be true, false or "when_numbered_1"')
    return value


def _version_name(value: object) -> object:
    """As people write it: 4.4 with no quotes, or 5.0SP2."""
    return str(value).lower() if isinstance(value, str | Decimal | float) else value


class ThrottleEntry(Section):
    rate: Annotated[Real, Field(ge=0.001, le=1_000_000)]
    burst: Annotated[Whole, Field(ge=1, le=1_000_000)] = 0
    mode: Literal["queue", "reject"] = "queue"

    @model_validator(mode="after")
    def _default_burst(self) -> Self:
        self.burst = self.burst or ceil(self.rate)
        return self

    def rules(self) -> ThrottleRules:
        return ThrottleRules(rate=self.rate, burst=self.burst, rejects=self.mode == "reject")


class SessionEntry(Section):
    comp_id: CompId
    firm: CompId = ""
    role: Literal["broker", "lp", "drop_copy", "market_data"] = "broker"
    protocol: Literal["fix", "optiq"] = "fix"
    logical_access_id: Annotated[Whole, Field(ge=0, lt=NULL_U32)] | None = None
    password: Password | None = None
    reset_on_logon: Annotated[
        bool | Literal["when_numbered_1"], PlainValidator(_reset_rule, json_schema_input_type=_RESET_RULES)
    ] = False
    daily_reset: TimeOfDay | None = None
    cancel_on_disconnect: bool = False  # Unless given: true in Optiq.
    fix_version: Annotated[FixVersion, BeforeValidator(_version_name)] = "4.2"
    dialect: Literal["full", "plain"] = "full"  # Unless given: plain in the later versions.
    unknown_tags: Literal["reject", "ignore"] = "reject"
    echo_tags: Annotated[
        list[Annotated[Whole, Field(ge=1, le=999_999_999)]],
        Field(max_length=MAX_ECHO_TAGS, default_factory=list),
    ]
    lenient: bool = False
    order_states: Literal["simple", "standard"] = "simple"
    throttle: ThrottleEntry | None = None

    @model_validator(mode="after")
    def _fill_in_and_check(self) -> Self:
        self.firm = self.firm or self.comp_id
        if self.protocol == "optiq":
            self._fit_optiq()
        elif self.logical_access_id is not None:
            raise InvalidSetting(("logical_access_id",), 'is for a session with protocol = "optiq"')
        if "dialect" not in self.model_fields_set and self.fix_version != DEFAULT_VERSION:
            self.dialect = "plain"
        for place, tag in enumerate(self.echo_tags):
            if cause := why_not_echoed(tag, self.fix_version):
                raise InvalidSetting(("echo_tags", place), cause)
        return self

    def _fit_optiq(self) -> None:
        if self.role not in ("broker", "lp"):
            raise InvalidSetting(("role",), f"an Optiq session is a broker or an lp: {self.role} needs FIX")
        if self.logical_access_id is None:
            raise InvalidSetting(("logical_access_id",), 'is required with protocol = "optiq"')
        if len(self.firm.encode()) > FIRM_ID_BYTES:
            cause = f"{quoted(self.firm)} is longer than the {FIRM_ID_BYTES} bytes of Optiq's firmID"
            raise InvalidSetting(("firm",), cause)
        for key in _FIX_KEYS:
            if getattr(self, key) != SessionEntry.model_fields[key].get_default(
                call_default_factory=True, validated_data={}
            ):
                raise InvalidSetting((key,), "is for FIX, and an Optiq session has no use for it")
        if "cancel_on_disconnect" not in self.model_fields_set:
            self.cancel_on_disconnect = True

    def member(self) -> Member:
        return Member(
            comp_id=self.comp_id,
            firm=self.firm,
            role=Role(self.role),
            protocol=self.protocol,
            logical_access_id=self.logical_access_id,
            shares_orders=self.protocol == "optiq",
            password=None if self.password is None else self.password.get_secret_value(),
            reset_on_logon=self.reset_on_logon is True,
            resets_at_one=self.reset_on_logon == "when_numbered_1",
            fix_version=self.fix_version,
            is_lenient=self.lenient,
            echo_tags=tuple(dict.fromkeys(self.echo_tags)),
            has_standard_states=self.order_states == "standard",
            daily_reset=self.daily_reset,
            cancel_on_disconnect=self.cancel_on_disconnect,
            is_plain=self.dialect == "plain",
            ignore_unknown_tags=self.unknown_tags == "ignore",
            throttle=None if self.throttle is None else self.throttle.rules(),
        )
