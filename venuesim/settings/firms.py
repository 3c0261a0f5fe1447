"""Firms and accounts with settings of their own: risk controls, and their part in RLP."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from exchange.firms import AccountRules, FirmRules, Limits, Protection
from exchange.schedule import SECOND
from venuesim.settings.errors import InvalidSetting
from venuesim.settings.fields import CompId, Exact, Section, Whole, matching

Account = Annotated[str, matching(r"[\x20-\x7e\xa0-\xff]{1,255}", "1 to 255 printable Latin-1 characters")]
Count = Annotated[Whole, Field(ge=0, le=10**15)]
Money = Annotated[Exact, Field(ge=0, le=10**18)]


class LimitsEntry(Section):
    """Pre-trade limits. One that is left out is off."""

    order_quantity: Count | None = None
    order_value: Money | None = None
    open_quantity: Count | None = None
    net_position: Count | None = None

    def rules(self) -> Limits:
        return Limits(self.order_quantity, self.order_value, self.open_quantity, self.net_position)


class ProtectionEntry(Section):
    """The most that an account may trade within the window. With no key at all, it is off."""

    seconds: Annotated[Exact, Field(gt=0, le=86_400, decimal_places=6)] | None = None
    trades: Count | None = None
    quantity: Count | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        has_limit = self.trades is not None or self.quantity is not None
        if has_limit != (self.seconds is not None):
            raise InvalidSetting(
                (), "market protection needs seconds, and a limit on trades, quantity or both"
            )
        return self

    def rules(self) -> Protection:
        return Protection(int((self.seconds or 0) * SECOND), self.trades, self.quantity)


class AccountEntry(Section):
    id: Account
    limits: LimitsEntry = Field(default_factory=LimitsEntry)
    protection: ProtectionEntry = Field(default_factory=ProtectionEntry)
    rlp: bool | None = None

    def rules(self) -> AccountRules:
        return AccountRules(limits=self.limits.rules(), protection=self.protection.rules(), rlp=self.rlp)


class FirmEntry(Section):
    id: CompId
    limits: LimitsEntry = Field(default_factory=LimitsEntry)
    protection: ProtectionEntry = Field(default_factory=ProtectionEntry)
    accounts: list[AccountEntry] = Field(default_factory=list, fail_fast=True)
    rlp: bool = False
    rlp_accounts: Literal["opt_out", "opt_in"] = "opt_out"
    rlp_provider: CompId | None = None
    rlp_provider_fee: Money = Decimal(0)
    rlp_customer: Account | None = None
    rlp_customer_fee: Money = Decimal(0)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        in_use: dict[tuple[str | int, ...], object] = {
            ("rlp_accounts",): self.rlp_accounts == "opt_in",
            ("rlp_provider",): self.rlp_provider,
            ("rlp_customer",): self.rlp_customer,
            **{("accounts", place, "rlp"): account.rlp for place, account in enumerate(self.accounts)},
        }
        for path, is_used in in_use.items():
            if is_used and not self.rlp:
                raise InvalidSetting(path, "has no effect unless the firm has rlp = true")
        for key in ("rlp_provider", "rlp_customer"):
            if getattr(self, key) is None and getattr(self, f"{key}_fee"):
                raise InvalidSetting((f"{key}_fee",), f"there is no {key} to pay it")
        if self.rlp_provider == self.id:
            raise InvalidSetting(("rlp_provider",), "a firm's own RLP orders need no provider")
        return self

    def rules(self) -> FirmRules:
        return FirmRules(
            id=self.id,
            limits=self.limits.rules(),
            protection=self.protection.rules(),
            accounts={account.id: account.rules() for account in self.accounts},
            rlp=self.rlp,
            rlp_opt_in=self.rlp_accounts == "opt_in",
            rlp_provider=self.rlp_provider,
            rlp_provider_fee=self.rlp_provider_fee,
            rlp_customer=self.rlp_customer,
            rlp_customer_fee=self.rlp_customer_fee,
        )
