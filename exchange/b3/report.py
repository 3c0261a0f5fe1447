"""What RLP has done for one firm's customers in a month, and how much of its cap it has used."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from exchange.b3.programme import RetailProgramme
from exchange.b3.state import Benefit, MarketUsage, Usage


@dataclass(frozen=True)
class Improvement:
    orders_improved: int
    contracts_improved: int
    customers_benefited: int
    benefit: Decimal
    mean_benefit: Decimal | None  # For each customer who benefited.


@dataclass(frozen=True)
class Line:
    """One instrument. Shares are fractions, and are None where there is nothing to divide by."""

    symbol: str
    improvement: Improvement
    usage: Usage
    rlp_share: Decimal | None
    cap: Decimal | None
    cap_used: Decimal | None
    market_rlp_share: Decimal | None  # All firms' RLP volume over all volume, which Y bounds.


@dataclass(frozen=True)
class Report:
    total: Improvement
    lines: list[Line]
    customers: dict[str, Improvement]


def report(programme: RetailProgramme, firm: str, month: str) -> Report:
    by_symbol: defaultdict[str, list[tuple[str, Benefit]]] = defaultdict(list)
    by_account: defaultdict[str, list[tuple[str, Benefit]]] = defaultdict(list)
    for (*owner, symbol, account), benefit in programme.benefits.rows.items():
        if owner == [month, firm]:
            by_symbol[symbol].append((account, benefit))
            by_account[account].append((account, benefit))
    usages = {key[2]: usage for key, usage in programme.usage.rows.items() if key[:2] == (month, firm)}
    markets = programme.markets.rows
    return Report(
        _sum(benefit for benefits in by_symbol.values() for benefit in benefits),
        [
            _line(
                symbol, usages[symbol], _sum(by_symbol[symbol]), markets.get((month, symbol), MarketUsage())
            )
            for symbol in sorted(usages)
        ],
        {account: _sum(by_account[account]) for account in sorted(by_account)},
    )


def _line(symbol: str, usage: Usage, improvement: Improvement, market: MarketUsage) -> Line:
    share = _ratio(usage.rlp_volume, usage.retail_volume)
    used = _ratio(usage.rlp_volume * usage.x, usage.retail_volume * usage.y)
    market_share = _ratio(market.rlp_volume, market.volume)
    return Line(symbol, improvement, usage, share, _ratio(usage.y, usage.x), used, market_share)


def _sum(benefits: Iterable[tuple[str, Benefit]]) -> Improvement:
    rows = list(benefits)
    customers = len({account for account, _ in rows})
    amount = sum((benefit.amount for _, benefit in rows), Decimal(0))
    orders, contracts = sum(row.orders for _, row in rows), sum(row.contracts for _, row in rows)
    return Improvement(orders, contracts, customers, amount, _ratio(amount, customers))


def _ratio(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return Decimal(part) / whole if whole else None
