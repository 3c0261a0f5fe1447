"""Which firms and accounts take part in RLP, and the tallies of what it has done for them."""

from collections.abc import Mapping
from datetime import date
from typing import Final

from exchange.b3.state import Benefit, MarketUsage, RetailShare, Usage
from exchange.commands import ChooseRlp, Command
from exchange.firms import FirmRules
from exchange.ledger import Ledger
from exchange.shared import Facility

MONTHS_KEPT: Final = 24


def month_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


class RetailProgramme(Facility):
    def __init__(self, firms: Mapping[str, FirmRules], ledger: Ledger) -> None:
        self.firms = {firm.id: firm for firm in firms.values() if firm.rlp}
        self.choices = ledger.table("rlp choices", bool)  # By firm and account, made while the venue runs.
        self.shares = ledger.table("rlp shares", RetailShare)  # By symbol.
        self.usage = ledger.table("rlp usage", Usage)  # By month, firm and symbol.
        self.benefits = ledger.table("rlp benefits", Benefit)  # By month, firm, symbol and account.
        self.markets = ledger.table("rlp markets", MarketUsage)  # By month and symbol.
        # A row, whatever it holds, marks a symbol and firm whose day's total is yet to be published.
        self.unpublished = ledger.table("rlp day totals", object)
        # Whether a customer provided, by today's trade. The RLP order's account may change before a bust.
        self.by_customer = ledger.table("rlp by customer", bool)

    def takes_part(self, firm: str, account: str) -> bool:
        rules = self.firms.get(firm)
        if rules is None:
            return False
        choice = self.choices.rows.get((firm, account))
        if choice is None and account in rules.accounts:
            choice = rules.accounts[account].rlp
        return not rules.rlp_opt_in if choice is None else choice

    def providers(self, firm: str) -> list[str]:
        """The firms whose RLP orders may meet this one's retail flow: its own come first."""
        provider = self.firms[firm].rlp_provider
        return [firm] if provider is None else [firm, provider]

    def execute(self, command: Command) -> bool:
        if not isinstance(command, ChooseRlp):
            return False
        self.choices.put((command.firm, command.account), command.takes_part)
        return True

    def start_day(self, day: date) -> None:
        for trade in list(self.by_customer.rows):
            self.by_customer.drop(trade)
        if day.day == 1:
            oldest = month_of(day.replace(year=day.year - MONTHS_KEPT // 12))
            for table in (self.usage, self.benefits, self.markets):
                for key in [key for key in table.rows if key[0] < oldest]:
                    table.drop(key)
