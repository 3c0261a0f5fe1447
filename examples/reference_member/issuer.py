"""An issuer that knows what it wants to quote, and what stands at the venue."""

from collections import Counter, defaultdict
from typing import Any, Final

from examples.reference_member.member import Member
from venuesim.client import Message
from venuesim.client.message import Value

BID: Final = "1"
ASK: Final = "2"
TAGS: Final = {BID: (132, 134), ASK: (133, 135)}  # Price and size.
NOTHING: Final = (None, 0)

Quote = dict[str, tuple[str | None, int]]  # A price and a size for each side that it sets.


class Issuer(Member):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.wanted: dict[str, Quote] = {}
        self.pending: dict[str, dict[str, Quote]] = {}  # By QuoteID, until the venue answers.
        self.standing: defaultdict[str, Counter[str]] = defaultdict(Counter)  # Each side's open size.
        self.traded: defaultdict[str, Counter[str]] = defaultdict(Counter)

    # Instructions

    async def do_quote(self, quotes: list[dict[str, Any]]) -> None:
        entries: dict[str, Quote] = {
            quote["symbol"]: {BID: (quote["bid"], quote["size"]), ASK: (quote["ask"], quote["size"])}
            for quote in quotes
        }
        for symbol in entries:
            self.traded[symbol].clear()
        self.wanted.update(entries)
        await self.send(entries)

    async def do_withdraw(self, symbol: str) -> None:
        self.wanted.pop(symbol, None)
        await self.send({symbol: {BID: NOTHING, ASK: NOTHING}})

    async def do_one_side(self, symbol: str, side: str, price: str, size: int) -> None:
        await self.do_withdraw(symbol)
        await self.announce(symbol, side)
        self.wanted[symbol] = {BID if side == "bid" else ASK: (price, size)}
        await self.quote_again(symbol)

    async def announce(self, symbol: str, side: str) -> None:
        await (self.session.bid_only if side == "bid" else self.session.offer_only)(symbol)

    async def quote_again(self, symbol: str) -> None:
        if symbol in self.wanted:
            await self.send({symbol: self.wanted[symbol]})

    async def send(self, entries: dict[str, Quote]) -> None:
        quote_id = self.new_id()
        self.pending[quote_id] = entries
        is_plain = self.dialect == "plain"
        # A plain session sends a MassQuote, whose entries stand in sets and have ids.
        one_set: list[tuple[int, Value]] = [(296, 1), (302, 1), (311, "[N/A]"), (304, len(entries))]
        fields = [(117, quote_id), *(one_set if is_plain else []), (295, len(entries))]
        for symbol, quote in entries.items():
            fields += [(299, symbol if is_plain else None), (55, symbol)]
            for side, terms in quote.items():
                fields += zip(TAGS[side], terms, strict=True)
        await self.session.send("i" if is_plain else "UB", fields)

    # The venue's messages

    async def on_message(self, message: Message) -> None:
        if message.type in ("UJ", "b"):
            self.on_acknowledgement(message)
        elif message.type == "8":
            self.on_fill(message)
        elif message.type == "UL":
            await self.on_ask_for_quote(message[55], message[9939])
        elif message.type == "UM":
            await self.on_request_for_execution(message[55])
        elif message.type == "R":  # A plain session gets both as a QuoteRequest.
            match message[131].split("-"):
                case ["AFQ", reason, _]:
                    await self.on_ask_for_quote(message[55], reason)
                case ["RFE", _]:
                    await self.on_request_for_execution(message[55])

    def on_acknowledgement(self, message: Message) -> None:
        entries, refused = self.pending.pop(message[117]), self.refused_in(message)
        for symbol, quote in entries.items():
            if message[297] == "0" and symbol not in refused:
                for side, (_, size) in quote.items():
                    self.standing[symbol][side] = size

    def refused_in(self, acknowledgement: Message) -> set[str]:
        return {entry[55] for entry in acknowledgement.entries()}

    def on_fill(self, fill: Message) -> None:
        self.standing[fill[55]][fill[54]] -= int(fill[32])
        self.traded[fill[55]][fill[54]] += int(fill[32])

    async def on_ask_for_quote(self, symbol: str, reason: str) -> None:
        if reason == "C":
            self.standing[symbol].clear()
        if reason != "A":  # That only echoes our own withdrawal.
            await self.quote_again(symbol)

    async def on_request_for_execution(self, symbol: str) -> None:
        await self.quote_again(symbol)

    # Questions

    async def about_quote(self, symbol: str) -> dict[str, object]:
        return {"bid_size": self.standing[symbol][BID], "ask_size": self.standing[symbol][ASK]}

    async def about_fills(self, symbol: str) -> dict[str, object]:
        return {"bought": self.traded[symbol][BID], "sold": self.traded[symbol][ASK]}


MEMBER = Issuer
