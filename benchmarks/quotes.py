"""An issuer refreshes its warrants as fast as the venue answers, while a broker trades at a steady pace."""

import select
import time
from random import Random
from typing import Final, NamedTuple

from benchmarks.orders import percentile
from benchmarks.protocols import FIX, Way
from benchmarks.venues import Running
from benchmarks.wire import PATIENCE_SECONDS, Member, Tally

ENTRIES: Final = 150
WINDOW: Final = 4  # Bulk quotes not yet answered.
ORDERS_A_SECOND: Final = 100


class Quoting(NamedTuple):
    entries_a_second: float
    broker_p99: float  # In seconds.
    resident_bytes: int  # With every warrant quoted once.


def venue_file(warrants: int, way: Way = FIX) -> str:
    sessions = way.session("ISSUER", "lp") + way.session("BROKER", "broker")
    return f'{way.section}[[groups]]\nid = "W1"\nmodel = "warrants"\n{sessions}' + "".join(
        f'[[instruments]]\nsymbol = "{symbol_of(number)}"\ngroup = "W1"\ntick = 0.01\nreference_price = 5\n'
        'lp = "ISSUER"\n'
        for number in range(warrants)
    )


def symbol_of(number: int) -> str:
    return f"FR{number:010d}"


def bulk_quotes(issuer: Member, warrants: int, first: int, count: int) -> list[bytes]:
    """They go round the warrants, and both prices of each differ from the last time round."""
    messages = []
    for number in range(first, first + count):
        places = (divmod(place, warrants) for place in range(number * ENTRIES, (number + 1) * ENTRIES))
        bids = ((symbol_of(warrant), 100 + warrant % 800 + lap % 20) for lap, warrant in places)
        messages.append(issuer.bulk_quote(number, [(symbol, bid, bid + 2) for symbol, bid in bids]))
    return messages


def quoting(venue: Running, warrants: int, count: int, way: Way = FIX) -> Quoting:
    with way.connect(venue, "ISSUER") as issuer, way.connect(venue, "BROKER") as broker:
        lap = -(-warrants // ENTRIES)
        for message in bulk_quotes(issuer, warrants, 0, lap):
            issuer.socket.sendall(message)
            answer = Tally(issuer.quote_ack)
            while not answer.add(issuer.read()):
                pass
        resident = venue.resident_bytes()
        quotes = bulk_quotes(issuer, warrants, lap, count)
        seconds, waits = _run(issuer, quotes, broker, _orders(broker, warrants))
        return Quoting(count * ENTRIES / seconds, percentile(waits, 99), resident)


def _orders(broker: Member, warrants: int) -> list[bytes]:
    """Each trades with the issuer. There are enough for as long as the load may last."""
    random = Random(1)
    return [
        broker.order(
            f"O{number}", symbol_of(random.randrange(warrants)), side, 10, "99" if side == 1 else "0.01"
        )
        for number, side in enumerate(random.choices((1, 2), k=ORDERS_A_SECOND * PATIENCE_SECONDS + 1))
    ]


def _run(
    issuer: Member, quotes: list[bytes], broker: Member, orders: list[bytes]
) -> tuple[float, list[float]]:
    """An order's wait counts from when it was due, so a stall cannot hide the orders that it held up."""
    answers, acks, waits, replies = Tally(issuer.quote_ack), Tally(broker.ack), [], []
    quoted = ordered = 0
    began = time.perf_counter()
    while answers.count < len(quotes):
        while quoted < min(answers.count + WINDOW, len(quotes)):
            issuer.socket.sendall(quotes[quoted])
            quoted += 1
        while (idle := began + ordered / ORDERS_A_SECOND - time.perf_counter()) <= 0:
            broker.socket.sendall(orders[ordered])
            ordered += 1
        for ready in select.select([broker.socket, issuer.socket], [], [], idle)[0]:
            if ready is issuer.socket:
                answers.add(issuer.read())
            else:
                replies.append(broker.read())
                done = range(len(waits), acks.add(replies[-1]))
                waits += [time.perf_counter() - began - number / ORDERS_A_SECOND for number in done]
        if time.perf_counter() - began > PATIENCE_SECONDS:
            raise TimeoutError("the venue has not accepted every quote")
    seconds = time.perf_counter() - began
    if not any(Tally(pattern).add(b"".join(replies)) for pattern in broker.fills):
        raise RuntimeError("no order was filled, so the venue has refused the quotes")
    return seconds, waits
