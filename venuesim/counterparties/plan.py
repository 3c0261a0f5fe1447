"""From a venue file to the counterparties that it asks for."""

from collections.abc import Sequence
from typing import Final

from venuesim.counterparties.broker import Broker
from venuesim.counterparties.lp import LiquidityProvider
from venuesim.counterparties.prices import Product
from venuesim.counterparties.runner import Player
from venuesim.counterparties.strategy import Strategy
from venuesim.settings import Settings
from venuesim.settings.counterparties import BrokerEntry, LpEntry

_HEADER_BYTES: Final = 300
_ENTRY_BYTES: Final = 100  # The most that one entry of a bulk or mass quote can take.


def players(settings: Settings) -> list[Player]:
    section, products = settings.counterparties, _products(settings)
    sessions = {session.comp_id: session for session in settings.sessions}
    rlp_firms = {firm.id for firm in settings.firms if firm.rlp}
    quoted: set[str] = set()
    provided: set[tuple[str, str]] = set()  # A firm may have one RLP order for each instrument and side.
    result = []
    entries: Sequence[LpEntry | BrokerEntry] = [*section.lps, *section.brokers]
    for entry in entries:
        session = sessions[entry.session]
        symbols = entry.traded(settings.instruments, session.firm)
        own = [products[symbol] for symbol in symbols]
        version, is_plain = session.fix_version, session.dialect == "plain"
        strategy: Strategy
        if isinstance(entry, LpEntry):
            quoted.update(symbols)
            terms = entry.model_dump(include={"inventory", "rfe_ignore", "rfe_change"})
            strategy = LiquidityProvider(
                entry.session, section.seed, own, fix_version=version, is_plain=is_plain, **terms
            )
        else:
            enabled = [each.symbol for each in own if each.instrument.rlp and session.firm in rlp_firms]
            rlp = {symbol for symbol in enabled if (session.firm, symbol) not in provided}
            provided.update((session.firm, symbol) for symbol in rlp)
            strategy = Broker(entry.session, section.seed, own, quoted=quoted, rlp=rlp, is_plain=is_plain)
        result.append(Player(entry.session, session.member().password, entry.pace, strategy, version))
    return result


def _products(settings: Settings) -> dict[str, Product]:
    groups = {group.id: group.model_dump() for group in settings.groups}
    entries_that_fit = max(1, (settings.fix.max_message_bytes - _HEADER_BYTES) // _ENTRY_BYTES)
    products = {}
    for instrument in settings.listing():
        group = groups[instrument.group]
        bands = [group.get(key) or 100 for key in ("rejection_band", "daily_limit", "auction_band")]
        products[instrument.symbol] = Product(
            instrument,
            settings.counterparties.seed,
            band=float(min(bands)),
            bulk_limit=min(group.get("max_bulk_quotes", 1), entries_that_fit),
            refresh_seconds=float(group.get("refresh_period_ms", 0)) / 1000,
        )
    return products
