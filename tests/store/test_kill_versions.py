"""Sessions of each version of FIX survive a kill, and so does all that their orders' reports repeat."""

import re

from tests.store.durable import lasting, resent
from tests.support.fix import BUY, FixClient, Message, pairs
from tests.support.venues import group, session, share, venue_file
from tests.support.versions import BEGIN_STRINGS

COMP_IDS = {"4.2": "V42", "4.4": "V44", "5.0sp2": "V50"}
VENUE_FILE = venue_file(
    group("E1", model="order_driven"),
    share("PLAIN", "E1"),
    *(
        session(comp_id, f'fix_version = "{version}"', "echo_tags = [7777, 376]")
        for version, comp_id in COMP_IDS.items()
    ),
)
PARTIES = [(453, "2"), (448, "A"), (447, "D"), (452, "11"), (802, "1"), (523, "DESK"), (803, "9")]
PARTIES += [(448, "B"), (447, "D"), (452, "1")]
SHORT_SALE = "5"


class Seller(FixClient):
    """Every message that it receives must be in its version."""

    def __init__(self, venue, version, next_seq=1):
        super().__init__(venue.process.fix_address, COMP_IDS[version], symbol="PLAIN", next_seq=next_seq)
        self.version = version
        self.parties = [] if version == "4.2" else PARTIES
        self.logon(tags={1137: 9 if version == "5.0sp2" else None})

    def encode(self, msg_type, fields=(), *, seq=None, header=()):
        return super().encode(
            msg_type, fields, seq=seq, header={8: BEGIN_STRINGS[self.version], **dict(header)}
        )

    def receive(self):
        while not (end := re.search(rb"\x0110=\d{3}\x01", self._buffer)):
            data = self.socket.recv(1 << 16)
            assert data, f"{self.comp_id} was disconnected"
            self._buffer += data
        message = Message(bytes(self._buffer[: end.end()]))
        del self._buffer[: end.end()]
        assert message[8] == BEGIN_STRINGS[self.version]
        return message

    def sell_short(self, name, expires):
        tags = {11: name, 59: 6, 126: expires, 7777: f"{name}-NOTE", 376: "CHECKED"}
        fields = pairs(self.order_fields(SHORT_SALE, 10, "10", tags=tags))
        self.send("D", fields + self.parties, header={115: f"{name}-CLIENT", 50: "DESK"})

    def news(self, messages):
        """The ClOrdID, ExecType and LeavesQty of reports, which must repeat what their orders had."""
        reports = [message for message in messages if message.type == "8"]
        for report in reports:
            name = report[11]
            repeated = (SHORT_SALE, f"{name}-NOTE", "CHECKED", f"{name}-CLIENT", "DESK")
            assert report.pick(54, 7777, 376, 128, 57) == repeated
            assert [field for field in report.fields if field[0] in dict(PARTIES)] == self.parties
            assert (20 in report) == (self.version == "4.2")
        return [report.pick(11, 150, 151) for report in reports]


def come_back(venue, sellers):
    for seller in sellers:
        seller.close()
    return [Seller(venue, seller.version, seller.next_seq) for seller in sellers]


def test_orders_and_resends_of_each_version_outlive_two_kills(venue):
    """The first restart replays the journal. The second begins with the snapshot of a midnight."""
    venue.start(VENUE_FILE)
    sellers = [Seller(venue, version) for version in COMP_IDS]
    seen = {version: [] for version in COMP_IDS}
    for name, expires in (("SOON", "20260302-07:01:00"), ("LATER", "20260303-12:00:00")):
        for seller in sellers:
            seller.sell_short(name, expires)
            seen[seller.version] += seller.sync()

    venue.restart()
    venue.advance(59)
    assert venue.book()[1] == [(60, 10)]
    venue.advance(1)
    sellers = come_back(venue, sellers)
    for seller in sellers:
        again = resent(seller)
        assert seller.news(again) == [("SOON", "0", "10"), ("LATER", "0", "10"), ("SOON", "C", "0")]
        assert lasting(again).items() > lasting(seen[seller.version]).items()

    venue.advance(86_400)
    assert any(name.startswith("snapshot") and name != "snapshot-00000001" for name in venue.files())
    venue.restart()
    sellers = come_back(venue, sellers)
    buyer = venue.logon("BROKER1")
    buyer.order(BUY, 29, "10")
    buyer.sync()
    venue.advance(5 * 3_600)

    assert [seller.news(seller.sync()) for seller in sellers] == [
        [("LATER", "2", "0")],
        [("LATER", "F", "0")],
        [("LATER", "F", "1"), ("LATER", "C", "0")],
    ]
    for seller in sellers:
        seller.close()
