"""A liquidity provider's requests, turned into commands."""

from exchange.commands import BulkQuote, QuoteEntry, StartOneSide
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.schedule import Phase
from exchange.warrants.group import WarrantGroup
from gateway.codes import ONE_SIDES
from gateway.jobs import Job
from gateway.message import Message
from gateway.rejects import why
from gateway.session import Session
from gateway.terms import identifier


class LpDesk:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange

    def bulk_quote(self, session: Session, message: Message) -> Job:
        fields, member = message.fields, session.member
        entries = [
            QuoteEntry(entry[55], entry.get(132), entry.get(134), entry.get(133), entry.get(135))
            for entry in message.entries
        ]
        try:
            quote_id, account = identifier(fields, 117), identifier(fields, 1)
            yield BulkQuote(self._group_of(entries), member.comp_id, member.firm, quote_id, entries, account)
        except Refusal as refusal:
            session.send("UJ", f"117={fields[117]}\x01297=5\x01{why(session, refusal)}")

    def start_one_side(self, session: Session, message: Message) -> Job:
        fields, member = message.fields, session.member
        try:
            session.claim(identifier(fields, 11))
            group = self._exchange.market(fields[55]).instrument.group
            yield StartOneSide(
                group, fields[55], member.comp_id, member.firm, fields[11], ONE_SIDES[fields[9970]]
            )
        except Refusal as refusal:
            request = f"11={fields[11]}\x0155={fields[55]}\x019970={fields[9970]}\x01"
            session.send("UP", f"{request}297=5\x01{why(session, refusal)}")

    def _group_of(self, entries: list[QuoteEntry]) -> str:
        """The one group that the entries name, or any warrants group if no symbol is listed."""
        if not entries:
            raise Refusal(ErrorCode.BULK_SIZE, "a bulk quote needs at least one entry")
        markets = self._exchange.markets
        groups = {market.instrument.group for entry in entries if (market := markets.get(entry.symbol))}
        if len(groups) > 1:
            names = " and ".join(sorted(groups))
            raise Refusal(ErrorCode.MIXED_GROUPS, f"a bulk quote is for one group, but this names {names}")
        if groups:
            return groups.pop()
        for group in self._exchange.groups.values():
            if isinstance(group, WarrantGroup) and group.phase is not Phase.CLOSED:
                return group.id
        raise Refusal(ErrorCode.UNKNOWN_SYMBOL, "none of the symbols is listed")
