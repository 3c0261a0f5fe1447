"""The whole engine in memory, with its market data over FIX and its feed. Everything trades around 100."""

from datetime import UTC, datetime, timedelta

from exchange import commands
from exchange.errors import Refusal
from exchange.schedule import SECOND, Phase
from gateway.context import Context
from gateway.fix.gateway import FixGateway
from gateway.jobs import Step, job_of
from marketdata.utp.feed import UtpFeed
from tests.machine.listener import Listener
from tests.support.fix_in_memory import AT_START
from tests.support.pages import PagesInMemory
from tests.support.versions import Party
from venuesim.inquiries.desk import InquiryDesk
from venuesim.runtime.engine import Engine
from venuesim.settings import Settings
from venuesim.settings.instruments import InstrumentEntry

ISIN = "FR0000000011"  # SHARE's.
AT_THE_MIDPOINT = "|1094=2|20052=1 0 0 0 0 0"


def share(symbol, **keys):
    return {"symbol": symbol, "group": "E", "tick": 1, "reference_price": 100} | keys


def settings_of(*instruments, **watcher):
    return Settings.model_validate(
        {
            "clock": {"mode": "manual", "start": "2026-03-02T10:00:00"},
            "tick_tables": {"banded": [{"from": 0, "tick": "0.5"}, {"from": 50, "tick": 1}]},
            "groups": [{"id": "E", "model": "order_driven"}, {"id": "W", "model": "warrants"}],
            "firms": [{"id": "A", "rlp": True}],
            "sessions": [
                {"comp_id": "WATCHER", "role": "market_data"} | watcher,
                {"comp_id": "A"},
                {"comp_id": "B", "cancel_on_disconnect": True},
                {"comp_id": "LP", "role": "lp"},
            ],
            "instruments": [
                share("SHARE", isin=ISIN, currency="EUR", dark=True, rlp=True),
                share("WARRANT", group="W", lp="LP", tick="banded", lot=10, expiry="2026-03-05"),
                *instruments,
            ],
        }
    )


class WatchedVenue:
    """`watcher` has the keys of the session WATCHER. It, `a`, `b` and `lp` are logged on."""

    has_backlog = False

    def __init__(self, *instruments, **watcher):
        settings, context = settings_of(*instruments, **watcher), Context(PagesInMemory())
        self.times, self.listener, self.published = context.times, Listener(), []
        self.gateway = FixGateway(settings.gateway_rules(), context)
        feed, desk = UtpFeed(settings.recovery_rules(), self), InquiryDesk(self.gateway)
        self.engine = Engine(settings, context, [self.gateway], [feed], None, [desk.begin])
        self.run(self.engine.open())
        self.watcher, self.a, self.b, self.lp = map(self.log_on, ("WATCHER", "A", "B", "LP"))

    @property
    def now(self):
        moment = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=self.times.wall)
        return f"{moment:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def log_on(self, comp_id):
        session = self.gateway.sessions[comp_id]
        party = Party(self, session.member)
        party.number = session.next_in - 1
        assert party.log_on()[0].get(35) == "A"
        return party

    def run(self, job):
        engine, refusal = self.engine, None
        while True:
            try:
                step = next(job) if refusal is None else job.throw(refusal)
            except StopIteration:
                return engine.commit()
            refusal = engine.commit() if isinstance(step, Step) else engine.execute(step)

    def publish(self, packets):
        self.published += [message for packet in packets for message in self.listener.hear(packet)]

    # The operator. What the market refuses is passed over.

    def operate(self, command, symbol, *terms):
        try:
            self.run(job_of(command(self.engine.exchange.markets[symbol].instrument.group, *terms)))
        except Refusal:
            return

    def halt(self, symbol):
        self.operate(commands.Halt, symbol, symbol)

    def resume(self, symbol):
        self.operate(commands.Resume, symbol, symbol, None)

    def phase(self, symbol, phase):
        self.operate(commands.ChangePhase, symbol, Phase(phase))

    def bust(self, symbol, *correction):
        """Its latest trade."""
        for trade_id in self.engine.exchange.ledger.trade_ids.get(symbol, [])[-1:]:
            self.operate(commands.Bust, symbol, trade_id, *correction)

    def advance(self, seconds):
        self.run(self.engine.advance(seconds * SECOND))

    def list_instrument(self, keys):
        addition = self.engine.listings.prepare([InstrumentEntry.model_validate(keys)])
        self.run(self.engine.admit(addition))
        self.run(self.engine.open_markets(addition.instruments))


def order(party, side, quantity, price=None, more="", symbol="SHARE", type=None):
    """A framed order, which takes the party's next number."""
    party.number += 1
    terms = f"40={type or (1 if price is None else 2)}" + ("" if price is None else f"|44={price}")
    body = f"11=O{party.number}|55={symbol}|54={side}|38={quantity}|{terms}|60={AT_START}{more}"
    return party.framed("D", party.number, body)


def enter(party, *terms, **options):
    reports = party.send_bytes(order(party, *terms, **options))
    assert all(report.get(35) == "8" and report.get(150) != "8" for report in reports), reports


def prices(id="P", kind=1, depth=0, update=1, types="012", symbols=("SHARE",), more=""):
    """The body of a MarketDataRequest."""
    fields = [f"262={id}|263={kind}|264={depth}{more}", *([] if update is None else [f"265={update}"])]
    fields += [f"267={len(types)}", *(f"269={type}" for type in types)]
    return "|".join([*fields, f"146={len(symbols)}", *(f"55={symbol}" for symbol in symbols)])


def bodies(messages, *without):
    """Each with its type, but not the rest of its header, nor those tags."""
    left_out = {34, 49, 56, 52, *without}
    return ["|".join(f"{tag}={value}" for tag, value in each if tag not in left_out) for each in messages]
