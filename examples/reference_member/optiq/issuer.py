"""An issuer that knows what it wants to quote, and what stands at the venue."""

from collections import Counter, defaultdict
from typing import Any, Final

from examples.reference_member.optiq.member import Member
from venuesim.client import OptiqMessage

SIDES: Final = {1: "bid", 2: "offer"}
NOTHING: Final = (0, None)
OWN_WITHDRAWAL: Final = 1  # An aFQReason.

Quote = dict[str, tuple[int, str | None]]  # A size and a price for each side that it sets.


class Issuer(Member):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.wanted: dict[str, Quote] = {}
        self.pending: dict[int, dict[str, Quote]] = {}  # By clientOrderID, until the venue answers.
        self.ids: dict[tuple[str, str], int] = {}  # The orderID of each symbol's sides: a Kill has no side.
        self.standing: defaultdict[str, Counter[str]] = defaultdict(Counter)  # Each side's open size.
        self.traded: defaultdict[str, Counter[str]] = defaultdict(Counter)

    # Instructions

    async def do_quote(self, quotes: list[dict[str, Any]]) -> None:
        entries: dict[str, Quote] = {}
        for quote in quotes:
            symbol, size = quote["symbol"], quote["size"]
            self.traded.pop(symbol, None)
            self.wanted[symbol] = entries[symbol] = {
                "bid": (size, quote["bid"]),
                "offer": (size, quote["ask"]),
            }
        await self.send(entries)

    async def do_withdraw(self, symbol: str) -> None:
        self.wanted.pop(symbol, None)
        await self.send({symbol: {"bid": NOTHING, "offer": NOTHING}})

    async def do_one_side(self, symbol: str, side: str, price: str, size: int) -> None:
        await self.do_withdraw(symbol)
        await self.announce(symbol, side)
        self.wanted[symbol] = {side: (size, price)}
        await self.quote_again(symbol)

    async def do_knock_out(self, symbol: str) -> None:
        self.wanted.pop(symbol, None)
        await self.session.knock_out(symbol)

    async def do_payment_after_knock_out(self, symbol: str, price: str, size: int) -> None:
        await self.session.payment_after_knock_out(symbol)
        self.wanted[symbol] = {"bid": (size, price)}
        await self.quote_again(symbol)

    async def announce(self, symbol: str, side: str) -> None:
        await (self.session.bid_only if side == "bid" else self.session.offer_only)(symbol)

    async def quote_again(self, symbol: str, answers_rfe: bool = False) -> None:
        if symbol in self.wanted:
            await self.send({symbol: self.wanted[symbol]}, answers_rfe)

    async def send(self, entries: dict[str, Quote], answers_rfe: bool = False) -> None:
        client_id = self.new_id()
        self.pending[client_id] = entries
        sides = [(symbol, quote.get("bid"), quote.get("offer")) for symbol, quote in entries.items()]
        await self.session.bulk_quote(sides, clientOrderID=client_id, rFEAnswer=int(answers_rfe))

    # The venue's messages

    async def on_message(self, message: OptiqMessage) -> None:
        if message.name == "QuoteAck":
            self.on_acknowledgement(message)
        elif symbol := message.symbol:
            match message.name:
                case "Fill":
                    self.on_fill(symbol, message)
                case "Kill":
                    self.on_kill(symbol, message)
                case "AskForQuote":
                    await self.on_ask_for_quote(symbol, message["aFQReason"])
                case "RequestForExecution":
                    await self.on_request_for_execution(symbol)

    def on_acknowledgement(self, message: OptiqMessage) -> None:
        """It answers each entry, in order."""
        entries = self.pending.pop(message["clientOrderID"], {})
        for (symbol, quote), answer in zip(entries.items(), message["QuoteAcks"], strict=False):
            for side, (size, _) in quote.items():
                if self.is_accepted(answer):
                    self.standing[symbol][side], self.ids[symbol, side] = size, answer[f"{side}OrderID"]

    def is_accepted(self, answer: dict[str, Any]) -> bool:
        """A fault on either side refuses both."""
        return answer["bidErrorCode"] is None and answer["offerErrorCode"] is None

    def on_fill(self, symbol: str, fill: OptiqMessage) -> None:
        side = SIDES[fill["orderSide"]]
        self.standing[symbol][side] = fill["leavesQty"]
        self.traded[symbol][side] += fill["lastShares"]

    def on_kill(self, symbol: str, kill: OptiqMessage) -> None:
        for side in SIDES.values():
            if self.ids.get((symbol, side)) == kill["orderID"]:
                self.standing[symbol][side] = 0

    async def on_ask_for_quote(self, symbol: str, reason: int) -> None:
        if reason != OWN_WITHDRAWAL:
            await self.quote_again(symbol)

    async def on_request_for_execution(self, symbol: str) -> None:
        await self.quote_again(symbol, answers_rfe=True)

    # Questions

    async def about_quote(self, symbol: str) -> dict[str, object]:
        return {"bid_size": self.standing[symbol]["bid"], "ask_size": self.standing[symbol]["offer"]}

    async def about_fills(self, symbol: str) -> dict[str, object]:
        return {"bought": self.traded[symbol]["bid"], "sold": self.traded[symbol]["offer"]}


MEMBER = Issuer
