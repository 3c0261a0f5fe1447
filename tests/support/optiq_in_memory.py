"""Optiq and FIX gateways on one exchange, joined to their members in memory. The test moves the clocks."""

from exchange.schedule import SECOND
from gateway.context import Context
from gateway.fix.gateway import FixGateway
from gateway.jobs import job_of
from gateway.members import GatewayRules, Member, Role
from gateway.optiq.connection import OptiqConnection
from gateway.optiq.gateway import OptiqGateway
from tests.support.fix_in_memory import FixVenue
from tests.support.in_memory import START, Trading
from tests.support.optiq import CLOSED, OEG, OptiqMember
from tests.support.pages import PagesInMemory
from venuewire.optiq.framing import frames_in
from venuewire.optiq.messages import decode

HEARTBEAT_SECONDS = 30
WARRANT = 3  # Its symbolIndex. The shares have 1 and 2.


def access(comp_id, firm, number, role=Role.BROKER, **terms):
    terms = {"protocol": "optiq", "shares_orders": True, "cancel_on_disconnect": True} | terms
    return Member(comp_id=comp_id, firm=firm, role=role, logical_access_id=number, **terms)


MEMBERS = (
    access("A1", "A", 1),
    access("A2", "A", 2),
    access("B1", "B", 3),
    access("LP", "ISSUER", 4, Role.LP),
    Member(comp_id="A", firm="A"),
    Member(comp_id="COPY", firm="A", role=Role.DROP_COPY),
)


class OptiqVenue(FixVenue):
    """`log_on` gives a FIX client, and `enter` an Optiq one. `rules` are those of GatewayRules."""

    def __init__(self, *members, market=None, **rules):
        members = members or MEMBERS
        self.context = Context(PagesInMemory())
        Trading.__init__(self, members, self.context.times, **(market or {}))
        rules = GatewayRules(comp_id="VENUE", members=members, **rules)
        self.gateway = FixGateway(rules, self.context)
        self.optiq = OptiqGateway(rules, self.context, HEARTBEAT_SECONDS)
        for gateway in (self.gateway, self.optiq):
            gateway.begin(self.orders, START)

    def commit(self):
        super().commit()
        self.optiq.seal()
        self.optiq.release()

    def advance(self, duration):
        super().advance(duration)
        if (due := self.optiq.deadline()) is not None:
            self.run(self.optiq.run_due(due))

    def execute(self, command):
        self.run(job_of(command))

    def dial(self, comp_id="A1", index=None):
        member = self.optiq.sessions[comp_id].member
        return Client(self, member.firm, index or (WARRANT if member.role is Role.LP else 1))

    def enter(self, comp_id="A1", index=None, **logon):
        client = self.dial(comp_id, index)
        assert client.log_on(self.optiq.sessions[comp_id].member.logical_access_id, **logon) == ["LogonAck 0"]
        return client


class Client(OptiqMember):
    """It is also the connection's Wire."""

    peer = "memory"

    def __init__(self, venue, firm, index):
        super().__init__(firm, index)
        self.is_alive = True
        self.data = b""  # All that it has been sent.
        self._venue, self._unread = venue, []
        self._connection = OptiqConnection(venue.optiq, self, venue.times.wall)

    def exchange(self, data):
        if data:
            self._connection.feed(data)
            self._work(self._connection.work())
        unread, self._unread = self._unread, []
        return unread

    def wait(self, seconds):
        """The connection is woken at each deadline that it names, and at no other time."""
        times = self._venue.times
        end = times.wall + round(seconds * SECOND)
        while (due := self._connection.deadline()) is not None and due <= end:
            assert due > times.wall, "the connection would be woken for ever"
            times.wall = due
            self._work(self._connection.tick())
        times.wall = end
        return self.read()

    def hang_up(self):
        self._work(self._connection.end("the member closed the connection"))
        return self.read()

    def _work(self, job):
        self._venue.run(job)
        while self._connection.has_work:
            self._venue.run(self._connection.work())

    # What the gateway calls

    def write(self, data):
        assert self.is_alive
        self.data += data
        self._unread += [decode(OEG, frame) for frame in frames_in(data)]

    def stream(self, pieces):
        for piece in pieces:
            self.write(piece)

    def close(self):
        self.is_alive = False
        self._unread.append(CLOSED)
