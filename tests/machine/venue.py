"""A whole venue with no sockets. No other file of the machine touches the product's internals."""

import asyncio
import sys
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from exchange import commands
from exchange.errors import Refusal
from exchange.orders import BUY, NO_INSTRUCTIONS, AccountType
from exchange.schedule import SECOND, Phase
from exchange.state import LifeStep
from gateway.context import Context
from gateway.fix.connection import FixConnection
from gateway.fix.gateway import FixGateway
from gateway.jobs import job_of
from marketdata.utp.feed import UtpFeed
from tests.support.pages import PagesInMemory
from venuesim.runtime.clock import wall_time
from venuesim.runtime.engine import Engine
from venuesim.runtime.pipeline import Pipeline
from venuesim.settings import load
from venuesim.settings.firms import LimitsEntry, ProtectionEntry
from venuesim.settings.instruments import InstrumentEntry
from venuesim.store.folder import DataFolder

VENUE_FILE = Path(__file__).with_name("venue.toml")

_settings = cache(lambda: load(VENUE_FILE))


class Resting(NamedTuple):
    """An open order, or a side of a quote."""

    id: int
    firm: str
    session: str
    client_id: str
    is_buy: bool
    price: Decimal | None
    stop_price: Decimal | None
    leaves: int
    filled: int
    shown: int
    place: str
    is_quote: bool
    minimum: int
    is_large: bool
    is_house: bool
    prevents_self_trade: bool
    stp_id: str


class Instrument(NamedTuple):
    """What the operator knows of an instrument."""

    group: str
    phase: str
    state: str
    reference: Decimal
    is_capped: bool
    awaits_lp: bool
    has_expired: bool
    life: str
    resting: list[Resting]


class Output(NamedTuple):
    written: dict[str, bytes]
    closed: list[str]
    packets: list[bytes]


class _Wire:
    peer = "machine"

    def __init__(self):
        self.is_alive = True
        self.written = bytearray()

    def write(self, data):
        assert self.is_alive, data
        self.written += data

    def stream(self, pieces):
        for piece in pieces:
            self.write(piece)

    def close(self):
        self.is_alive = False


class _Publisher:
    has_backlog = False

    def __init__(self):
        self.packets = []

    def publish(self, packets):
        self.packets += packets

    def after_backlog(self, then):
        then()


class _Log:
    """The venue logs an exception and trades on. Here it must fail the test."""

    def __init__(self):
        self.failures = []

    def exception(self, event, **details):
        self.failures.append(sys.exception())

    def error(self, event, exc_info):
        self.failures.append(exc_info)

    def info(self, event, **details):
        pass

    warning = info


_log = _Log()


@contextmanager
def watching_the_log():
    _log.failures.clear()
    with ExitStack() as patches:
        for module in ("venuesim.runtime.engine", "venuesim.runtime.pipeline", "gateway.monitor"):
            patches.enter_context(patch(f"{module}.log", _log))
        yield


class Venue:
    """With no data folder it never stops: a restart only costs it its connections."""

    def __init__(self, data=None):
        self._data = data
        self._loop = asyncio.new_event_loop()
        self._publisher = _Publisher()
        self._wires, self._connections = {}, {}
        self._start()

    def close(self):
        self._stop()
        self._loop.close()

    # What comes out

    def take_output(self):
        written = {name: bytes(wire.written) for name, wire in self._wires.items() if wire.written}
        closed = [name for name, wire in self._wires.items() if not wire.is_alive]
        for name in written:
            self._wires[name].written.clear()
        for name in closed:
            del self._wires[name], self._connections[name]
        packets, self._publisher.packets = self._publisher.packets, []
        return Output(written, closed, packets)

    def refresh(self):
        packets = []
        self._feed.refresh(self._now(), wall_time(), packets.extend)
        return packets

    def instruments(self):
        return {symbol: _instrument(market) for symbol, market in self._engine.exchange.markets.items()}

    # Connections

    def connect(self, name):
        self._wires[name] = _Wire()
        self._connections[name] = FixConnection(self._fix, self._wires[name], wall_time())

    def send(self, name, data):
        connection = self._connections[name]
        connection.feed(data)
        self._run(connection.work())
        while connection.has_work:
            self._run(connection.work())

    def hang_up(self, name):
        self._run(self._connections[name].finish("the member hung up"))

    def shut_down(self):
        self._run(self._engine.log_out_all("the venue is shutting down"))

    def restart(self):
        for wire in self._wires.values():
            wire.close()
        if self._data is not None:
            self._stop()
            self._start()
            return
        for session in self._fix.sessions.values():
            session.wire = None
        self._run(self._engine.open())

    # The operator. Each action returns the code of its refusal, or None.

    def advance(self, seconds):
        self._run(self._engine.advance(round(seconds * SECOND)))

    def list_instrument(self, keys):
        addition = self._engine.listings.prepare([InstrumentEntry.model_validate(keys)])
        self._run(self._engine.admit(addition))
        self._run(self._engine.open_markets(addition.instruments))

    def set_phase(self, symbol, phase):
        return self._execute(commands.ChangePhase(self._group_of(symbol), Phase(phase)))

    def halt(self, symbol):
        return self._execute(commands.Halt(self._group_of(symbol), symbol))

    def resume(self, symbol, in_seconds):
        at = None if in_seconds is None else self._now() + in_seconds * SECOND
        return self._execute(commands.Resume(self._group_of(symbol), symbol, at))

    def cancel_quotes(self, symbol):
        return self._execute(commands.CancelQuotes(self._group_of(symbol), symbol))

    def knock_in(self, symbol):
        return self._change_life(symbol, LifeStep.KNOCK_IN)

    def knock_out(self, symbol):
        return self._change_life(symbol, LifeStep.KNOCK_OUT)

    def begin_payment(self, symbol):
        return self._change_life(symbol, LifeStep.PAYMENT)

    def _change_life(self, symbol, step):
        return self._execute(commands.ChangeLife(self._group_of(symbol), symbol, step))

    def set_volume_cap(self, symbol, is_on):
        return self._execute(commands.SetVolumeCap(self._group_of(symbol), symbol, is_on))

    def bust(self, symbol, trade_id):
        return self._execute(commands.Bust(self._group_of(symbol), trade_id))

    def correct(self, symbol, trade_id, price, quantity):
        return self._execute(commands.Bust(self._group_of(symbol), trade_id, Decimal(price), quantity))

    def set_kill_switch(self, firm, is_on):
        return self._execute(commands.KillSwitch("", firm, None, is_on))

    def set_limits(self, firm, account, limits):
        return self._execute(commands.SetLimits("", firm, account, LimitsEntry(**limits).rules()))

    def set_protection(self, firm, protection):
        return self._execute(commands.SetProtection("", firm, None, ProtectionEntry(**protection).rules()))

    def reset_protection(self, firm):
        return self._execute(commands.ResetProtection("", firm, None))

    def choose_rlp(self, firm, account, takes_part):
        return self._execute(commands.ChooseRlp("", firm, account, takes_part))

    def _start(self):
        async def start_pipeline():
            return Pipeline(self._engine, self._loop.create_future())

        settings = _settings()
        self._folder = self._data and DataFolder(self._data, False, settings.data.snapshot_bytes)
        pages = self._folder.pages if self._folder else PagesInMemory()
        context = Context(pages)
        self._fix = FixGateway(settings.gateway_rules(), context)
        self._feed = UtpFeed(settings.recovery_rules(), self._publisher)
        self._engine = Engine(settings, context, [self._fix], [self._feed], self._folder)
        if (
            self._folder is not None
        ):  # So the twins also show that packing orders and their ids changes nothing.
            self._engine.exchange.ledger.orders.max_unpacked = self._engine.orders.max_unpacked = 0
        self._pipeline = self._loop.run_until_complete(start_pipeline())
        self._run(self._engine.open())

    def _stop(self):
        self._pipeline.close()
        self._loop.run_until_complete(asyncio.sleep(0))  # For its tasks to end.
        if self._folder is not None:
            self._folder.close()

    def _run(self, job):
        try:
            self._loop.run_until_complete(self._pipeline.run(job))
        finally:
            if _log.failures:
                raise _log.failures[0]
        if self._folder is not None:
            self._folder.wait()  # Or the time of the next snapshot would depend on a thread's speed.

    def _execute(self, command):
        try:
            self._run(job_of(command))
        except Refusal as refusal:
            return int(refusal.code)
        return None

    def _now(self):
        return self._engine.context.times.market

    def _group_of(self, symbol):
        return self._engine.exchange.markets[symbol].instrument.group


def _instrument(market):
    def price(units):
        return None if units is None else Decimal(units) / market.instrument.ticks.unit

    def resting(order):
        instructions = order.instructions or NO_INSTRUCTIONS
        return Resting(
            order.id,
            order.firm,
            order.session,
            order.client_id,
            order.side is BUY,
            price(order.price),
            price(order.stop_price),
            order.leaves,
            order.filled,
            order.shown,
            order.place.name.lower(),
            order.is_quote,
            order.minimum,
            order.is_large,
            order.account_type is AccountType.HOUSE,
            instructions.dark_stp,
            instructions.stp_id,
        )

    return Instrument(
        market.instrument.group,
        market.floor.phase.value,
        market.state.trading.value,
        price(market.state.reference),
        market.is_volume_capped,
        bool(market.instrument.lp and market.lp.rfe_deadline),
        market.instrument.has_expired(market.ledger.day),
        market.life.value,
        # RLP orders have no rank among themselves. The others keep theirs.
        sorted(map(resting, market.orders()), key=lambda order: order.id if order.place == "rlp" else 0),
    )
