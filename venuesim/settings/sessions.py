"""Who may log on, and on what terms."""

from math import ceil
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gateway.members import Member, Role, ThrottleRules
from venuesim.settings.errors import InvalidSetting
from venuesim.settings.fields import CompId, Password, Real, Section, TimeOfDay, Whole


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
    role: Literal["broker", "lp", "drop_copy"] = "broker"
    password: Password | None = None
    reset_on_logon: bool = False
    daily_reset: TimeOfDay | None = None
    cancel_on_disconnect: bool = False
    dialect: Literal["full", "plain"] = "full"
    unknown_tags: Literal["reject", "ignore"] = "reject"
    throttle: ThrottleEntry | None = None

    @model_validator(mode="after")
    def _fits_the_role(self) -> Self:
        self.firm = self.firm or self.comp_id
        if self.role == "lp" and self.dialect == "plain":
            raise InvalidSetting(
                ("dialect",), "an lp session cannot be plain: stock FIX 4.2 lacks its messages"
            )
        return self

    def member(self) -> Member:
        return Member(
            comp_id=self.comp_id,
            firm=self.firm,
            role=Role(self.role),
            password=None if self.password is None else self.password.get_secret_value(),
            reset_on_logon=self.reset_on_logon,
            daily_reset=self.daily_reset,
            cancel_on_disconnect=self.cancel_on_disconnect,
            is_plain=self.dialect == "plain",
            ignore_unknown_tags=self.unknown_tags == "ignore",
            throttle=None if self.throttle is None else self.throttle.rules(),
        )
