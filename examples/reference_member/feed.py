"""A feed handler on asyncio: multicast, mended from the recovery port."""

import asyncio
from contextlib import closing, suppress
from typing import Any

from examples.reference_member.member import Member
from venuewire.feed import (
    MAX_DATAGRAM,
    FeedBook,
    FeedDecoder,
    InstrumentView,
    Packet,
    Refresh,
    Retransmit,
    Synchroniser,
    join,
    layouts,
    parse,
)
from venuewire.feed.layouts import HEADER, RejectReason


class FeedHandler(Member):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.service_id = 0  # The first answer tells it.
        self._following: asyncio.Task[None] | None = None
        self._progress = asyncio.Event()

    async def do_join_feed(self) -> None:
        self.close()
        self.book, self.decoder, self.synchroniser = FeedBook(), FeedDecoder(), Synchroniser()
        self.applied = 0  # The number of the latest packet that the book reflects.
        self._following = asyncio.create_task(self._follow())

    async def about_feed(self) -> dict[str, object]:
        if self._following is None:
            await self.do_join_feed()
        await self.reach(1)
        return {"packet": self.applied}

    async def about_book(self, symbol: str, packet: int) -> dict[str, object]:
        await self.reach(packet)
        view = self.book.instruments.get(symbol, InstrumentView())
        answer: dict[str, object] = {"volume": view.volume}
        for side, levels in (("bid", view.bids), ("ask", view.asks)):
            answer[side] = str(levels[0].price) if levels else None
            answer[f"{side}_size"] = levels[0].size if levels else 0
        return answer

    async def reach(self, number: int) -> None:
        while self.applied < number:
            self._progress.clear()
            await self._progress.wait()

    def on_live(self, packet: Packet) -> None:
        for due in self.synchroniser.live(packet):
            self.apply(due)

    def apply(self, packet: Packet) -> None:
        self.book.apply(self.decoder.name(packet))
        if not self.synchroniser.is_waiting:  # Half of a refresh is not a book.
            self.applied = packet.number
            self._progress.set()

    async def recover(self, request: Retransmit | Refresh) -> None:
        reader, writer = await asyncio.open_connection(*self.address("feed_tcp"))
        with closing(writer):
            writer.write(self._encode(request))
            while self.synchroniser.is_waiting:
                length = await reader.readexactly(2)
                packet = parse(length + await reader.readexactly(int.from_bytes(length) - 2))
                self.service_id = packet.service_id
                if packet.body.get("RejectReason") == RejectReason.WRONG_SERVICE:
                    writer.write(self._encode(request))
                else:
                    for due in self.synchroniser.recovered(packet):
                        self.apply(due)

    def close(self) -> None:
        if self._following is not None:
            self._following.cancel()
        super().close()

    async def _follow(self) -> None:
        # It joins before it asks for a refresh, so that nothing falls between the two.
        with join(*self.address("feed")) as receiver, suppress(ConnectionError, asyncio.IncompleteReadError):
            receiver.setblocking(False)
            while True:
                while (request := self.synchroniser.request()) is not None:
                    await self.recover(request)
                self.on_live(parse(await asyncio.get_running_loop().sock_recv(receiver, MAX_DATAGRAM)))

    def _encode(self, request: Retransmit | Refresh) -> bytes:
        layout, span = layouts.REFRESH_REQUEST, {}
        if isinstance(request, Retransmit):
            layout = layouts.RETRANSMISSION_REQUEST
            span = {"BeginSeqNum": request.begin, "EndSeqNum": request.end}
        size = HEADER.size + layout.size
        header = HEADER.build(PacketLength=size, PacketType=layout.type, ServiceID=self.service_id)
        return header + layout.build(SourceID="reference member", **span)


MEMBER = FeedHandler
