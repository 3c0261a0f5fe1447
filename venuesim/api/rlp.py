"""Retail liquidity provision: accounts' choices, and each firm's monthly report."""

import csv
import io
import re
from decimal import Decimal
from typing import Annotated, Any, Final, Literal

from fastapi import APIRouter, Depends, HTTPException, Response
from pydantic import BaseModel, Field, PlainSerializer

from exchange.b3.programme import RetailProgramme, month_of
from exchange.b3.report import report
from exchange.commands import ChooseRlp
from gateway.jobs import Job
from venuesim.api.actions import TheOperator
from venuesim.api.requests import Body, TheVenue, find_firm
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import quoted
from venuesim.settings.firms import Account

router = APIRouter(prefix="/firms/{firm}", tags=["retail liquidity"])

MAX_CHOICES: Final = 10_000  # Of one firm's accounts. Each is stored until a reset.

_SUMMED: Final = ("retail_volume", "rlp_volume", "fees_received", "fees_paid")
# A spreadsheet that splits at semicolons or tabs, as in Brazil, starts new cells inside our quotes.
_FORMULA: Final = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@])|^(?=[\t\r\n])')

Figure = Annotated[
    Decimal, PlainSerializer(lambda value: f"{value:.8f}".rstrip("0").rstrip("."), return_type=str)
]


class Choice(Body):
    account: Account
    takes_part: bool


class Choices(BaseModel):
    default: Literal["opt_out", "opt_in"]
    accounts: dict[str, bool] = Field(description="Whether each account that has chosen takes part")


class Improvement(BaseModel):
    orders_improved: int
    contracts_improved: int
    customers_benefited: int
    benefit: Figure
    mean_benefit: Figure | None = Field(description="For each customer who benefited")


class Customer(Improvement):
    account: str


class Totals(Improvement):
    retail_volume: int
    rlp_volume: int
    fees_received: Figure
    fees_paid: Figure
    over_cap: bool


class InstrumentLine(Totals):
    symbol: str
    x: Figure = Field(description="The retail share of the market, as a fraction")
    y: Figure
    cap: Figure | None = Field(description="Y/X")
    rlp_share: Figure | None = Field(description="RLP volume over retail volume")
    cap_used: Figure | None = Field(description="The share over the cap: above 1 is a breach")
    market_rlp_share: Figure | None = Field(description="All firms' RLP volume over the instrument's volume")
    market_over_cap: bool = Field(description="That share is above Y")


class RlpReport(Totals):
    firm: str
    month: str
    instruments: list[InstrumentLine]
    customers: list[Customer]


@router.get("/rlp-accounts")
async def get_rlp_accounts(venue: TheVenue, firm: str) -> Choices:
    programme = venue.exchange.shared.facility(RetailProgramme)
    rules = programme.firms[_rlp_firm(venue, firm)]
    chosen = [name for name, account in rules.accounts.items() if account.rlp is not None]
    chosen += [account for owner, account in programme.choices.rows if owner == firm]
    accounts = {account: programme.takes_part(firm, account) for account in chosen}
    return Choices(default="opt_in" if rules.rlp_opt_in else "opt_out", accounts=accounts)


@router.post("/rlp-accounts", openapi_extra=Choice.openapi())
async def choose_rlp(
    venue: TheVenue, operator: TheOperator, firm: str, body: Annotated[Choice, Depends(Choice.read)]
) -> Choices:
    """Opt a retail account in or out."""
    await operator.run(_choose(venue, _rlp_firm(venue, firm), body), body)
    return await get_rlp_accounts(venue, firm)


@router.get("/rlp-report")
async def get_rlp_report(venue: TheVenue, firm: str, month: str | None = None) -> RlpReport:
    """The firm's figures for a month, such as 2026-03: by default the current one."""
    month = month or month_of(venue.exchange.ledger.day)
    if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise HTTPException(422, f"month: {quoted(month)} should be like 2026-03")
    figures = report(venue.exchange.shared.facility(RetailProgramme), _rlp_firm(venue, firm), month)
    lines = [
        InstrumentLine(
            **{name: getattr(line.usage, name) for name in line.usage.__struct_fields__},
            **vars(line.improvement),
            symbol=line.symbol,
            over_cap=line.usage.is_over_cap(),
            cap=line.cap,
            rlp_share=line.rlp_share,
            cap_used=line.cap_used,
            market_rlp_share=line.market_rlp_share,
            market_over_cap=(line.market_rlp_share or 0) > line.usage.y,
        )
        for line in figures.lines
    ]
    sums: dict[str, Any] = {name: sum(getattr(line, name) for line in lines) for name in _SUMMED}
    return RlpReport(
        **vars(figures.total),
        **sums,
        over_cap=any(line.over_cap for line in lines),
        firm=firm,
        month=month,
        instruments=lines,
        customers=[Customer(account=account, **vars(gain)) for account, gain in figures.customers.items()],
    )


@router.get("/rlp-report.csv", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
async def get_rlp_report_csv(venue: TheVenue, firm: str, month: str | None = None) -> Response:
    """The same figures, with one row for the firm, each instrument and each customer."""
    document = (await get_rlp_report(venue, firm, month)).model_dump()
    instruments, customers = document.pop("instruments"), document.pop("customers")
    names = ["row", "firm", "month", "symbol", "account"]
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys([*names, *InstrumentLine.model_fields])), quoting=csv.QUOTE_ALL
    )
    writer.writeheader()
    for kind, rows in (("firm", [document]), ("instrument", instruments), ("customer", customers)):
        for row in rows:
            cells = {"row": kind, "firm": firm, "month": document["month"], **row}
            writer.writerow(cells | {name: _as_text(cells[name]) for name in names if name in cells})
    headers = {"Content-Disposition": f'attachment; filename="rlp-report-{document["month"]}.csv"'}
    return Response(
        text.getvalue().encode("utf-8-sig"), media_type="text/csv; charset=utf-8", headers=headers
    )


def _choose(venue: Venue, firm: str, choice: Choice) -> Job:
    made = venue.exchange.shared.facility(RetailProgramme).choices.rows
    if (firm, choice.account) not in made and sum(key[0] == firm for key in made) >= MAX_CHOICES:
        cause = f"{MAX_CHOICES:,} accounts of {firm} have chosen already; put more in the venue file"
        raise HTTPException(409, f"account: {cause}")
    yield ChooseRlp("", firm, choice.account, choice.takes_part)


def _rlp_firm(venue: Venue, firm: str) -> str:
    if find_firm(venue, firm) not in venue.exchange.shared.facility(RetailProgramme).firms:
        raise HTTPException(404, f"firm {quoted(firm)} is not enabled for RLP")
    return firm


def _as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    return _FORMULA.sub("'", cell)
