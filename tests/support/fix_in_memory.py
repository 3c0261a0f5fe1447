"""A member's end of a FIX connection, joined to the gateway in memory. The test moves the wall clock.

A message is text such as "35=0|34=2". What the venue sends loses its envelope, CompIDs and SendingTime, which
are checked here, and its Text, whose wording FIX leaves open.
"""

import re
from datetime import UTC, datetime, timedelta

from exchange.schedule import SECOND
from gateway.context import Context
from gateway.fix.connection import FixConnection
from gateway.fix.gateway import FixGateway
from gateway.members import GatewayRules, Member
from tests.support.fix import frame
from tests.support.in_memory import START, Trading
from tests.support.pages import PagesInMemory

CLOSED = "closed"
AT_START = "20260302-09:00:00.000"
POSS_DUP = f"43=Y|122={AT_START}"

_MESSAGE = re.compile(r"8=([^|]+)\|9=\d+\|(.*?\|)10=\d{3}\|")
_OF_A_REPORT = ("35", "34", "43", "122", "11", "150")


def order(cl_ord_id, side=1, quantity=10, price=10):
    return f"11={cl_ord_id}|55=S|54={side}|38={quantity}|40=2|44={price}|60={AT_START}"


class FixVenue(Trading):
    """Its sessions are A and B unless members are given. `rules` are those of GatewayRules."""

    def __init__(self, *members, rfe=False, **rules):
        members = members or (Member(comp_id="A", firm="A"), Member(comp_id="B", firm="B"))
        context = Context(PagesInMemory())
        super().__init__(members, context.times, rfe=rfe)
        self.gateway = FixGateway(GatewayRules(comp_id="VENUE", members=members, **rules), context)
        self.gateway.begin(self.orders, START)

    @property
    def now(self):
        moment = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=self.times.wall)
        return f"{moment:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def commit(self):
        self.gateway.seal()
        self.gateway.release()

    def connect(self, comp_id="A", **options):
        return Client(self, comp_id, **options)

    def log_on(self, comp_id="A", heartbeat=30, **options):
        client = self.connect(comp_id, **options)
        terms = f"98=0|108={heartbeat}"
        assert client.send("A", 1, terms) == [f"35=A|34=1|{terms}"]
        return client


class Client:
    """It is also the connection's Wire. Of an ExecutionReport it shows only `report_tags`."""

    peer = "memory"

    def __init__(self, venue, comp_id, begin_string="FIX.4.2", report_tags=_OF_A_REPORT):
        self.is_alive = True
        self.text = None  # The latest Text that it was sent.
        self._venue, self._comp_id, self._begin_string = venue, comp_id, begin_string
        self._report_tags = report_tags
        self._heard = []
        self._connection = FixConnection(venue.gateway, self, venue.times.wall)

    # What a test calls. Each returns all that has come since the last call.

    def send(self, type, number, fields="", **header):
        return self.send_bytes(self.framed(type, number, fields, **header))

    def framed(self, type, number, fields="", sender=None, target="VENUE", sent=None, version=None):
        header = f"49={sender or self._comp_id}|56={target}|52={sent or self._venue.now}"
        parts = f"35={type}", "" if number is None else f"34={number}", header, fields
        return frame("".join(f"{part}|" for part in parts if part), version=version or self._begin_string)

    def send_bytes(self, data):
        self._connection.feed(data)
        return self._work(self._connection.work())

    def wait(self, seconds):
        """The connection is woken at each deadline that it names, and at no other time."""
        times, heard = self._venue.times, []
        end = times.wall + round(seconds * SECOND)
        while (due := self._connection.deadline()) is not None and due <= end:
            assert due > times.wall, "the connection would be woken for ever"
            times.wall = due
            heard += self._work(self._connection.tick())
        times.wall = end
        return heard + self.read()

    def hang_up(self):
        return self._work(self._connection.end("the member closed the connection"))

    def read(self):
        heard, self._heard = self._heard, []
        return heard

    def _work(self, job):
        self._venue.run(job)
        while self._connection.has_work:
            self._venue.run(self._connection.work())
        return self.read()

    # What the gateway calls

    def write(self, data):
        assert self.is_alive
        messages = _MESSAGE.findall(data.decode("latin-1").replace("\x01", "|"))
        assert b"".join(frame(body, version=self._begin_string) for _, body in messages) == data
        self._heard += [self._word(body) for _, body in messages]

    def stream(self, pieces):
        for piece in pieces:
            self.write(piece)

    def close(self):
        self.is_alive = False
        self._heard.append(CLOSED)

    def _word(self, body):
        fields = dict(field.split("=", 1) for field in body.split("|")[:-1])
        header = [fields.pop(tag) for tag in ("49", "56", "52")]
        assert header == ["VENUE", self._comp_id, self._venue.now]
        self.text = fields.pop("58", self.text)
        shown = self._report_tags if fields["35"] == "8" else fields
        return "|".join(f"{tag}={fields[tag]}" for tag in shown if tag in fields)
