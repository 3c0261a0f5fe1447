"""A venue with one of everything, and random days on it."""

from contextlib import suppress
from random import Random

from venuesim.client import ApiError, SessionError
from venuesim.scenario.loader import Reader
from venuesim.scenario.player import play_all

VENUE = """
optiq = {}
groups = [
  { id = "W1", model = "warrants" },
  { id = "W2", model = "warrants", rfe = true },
  { id = "E1", model = "order_driven", auction_band = 2, call_seconds = 5 },
  { id = "F1", model = "order_driven", schedule = { pre_open = "07:00", open = "09:00", close = "17:30" } },
]
instruments = [
  { symbol = "CALL", group = "W1", tick = "0.01", reference_price = "10", lp = "ISSUER" },
  { symbol = "TURBO", group = "W2", tick = "0.01", reference_price = "10", lp = "ISSUER" },
  { symbol = "ACME", group = "E1", tick = "0.01", reference_price = "10", dark = true, name = "Café #1: A" },
  { symbol = "FUT", group = "F1", tick = "0.01", reference_price = "10", rlp = true },
]
firms = [{ id = "A", rlp = true }]
sessions = [
  { comp_id = "A", password = "hunter2" },
  { comp_id = "B", fix_version = "4.4", cancel_on_disconnect = true, order_states = "standard" },
  { comp_id = "C", fix_version = "5.0sp2", dialect = "full" },
  { comp_id = "D", dialect = "plain", daily_reset = 23:00:00 },
  { comp_id = "SLOW", throttle = { rate = 0.001, burst = 2, mode = "reject" } },
  { comp_id = "COPY", firm = "B", role = "drop_copy" },
  { comp_id = "LP", firm = "ISSUER", role = "lp" },
  { comp_id = "LP44", firm = "ISSUER", role = "lp", fix_version = "4.4" },
  { comp_id = "OB", protocol = "optiq", logical_access_id = 1 },
  { comp_id = "OLP", firm = "ISSUER", role = "lp", protocol = "optiq", logical_access_id = 2 },
]
"""
WARRANTS = ("CALL", "TURBO")
SYMBOLS = (*WARRANTS, "ACME", "FUT")
BROKERS, LPS = ("A", "B", "C", "D"), ("LP", "LP44")
TERMS = (
    *[{}] * 8,
    {"TimeInForce": 1},
    {"TimeInForce": 3},
    {"TimeInForce": 4},
    {"TimeInForce": 6, "ExpireDate": "20260304"},
    {"OrdType": 4, "StopPx": "10.02"},
    {"OrdType": "K", "Price": None},
    {"OrdType": 1, "Price": None},
    {"OrdType": "W", "Price": None},
    {"OrdType": "P", "PegPriceType": 2, "DarkExecutionInstruction": "1 0 0 1 0 0"},
    {"MaxFloor": 10},
    {"MinQty": 5},
    {"Account": "it's mine: #1"},
    {"ClOrdID": "an odd=name"},
    {"Price": "10.001"},
    {"OrderQty": "many"},
    {"9999": "x"},
)


def played(folder, text):
    file = folder / "recorded.yaml"
    file.write_text(text, encoding="utf-8")
    (result,) = play_all(Reader().read(file))
    return result


class RandomDay:
    def __init__(self, venue, seed):
        self.venue, self.dice = venue, Random(seed)
        self.orders = {name: [] for name in BROKERS}
        self.requests = 0

    def run(self, requests):
        self.venue.session("COPY")
        deeds = [self.order] * 10 + [self.amend] * 4 + [self.quote] * 4 + [self.operate] * 3 + [self.upset]
        while self.requests < requests:
            with suppress(ApiError, SessionError):  # A refusal, or a session that was dropped.
                self.dice.choice(deeds)()

    def session(self, name):
        session = self.venue.session(name)
        self.requests += 1
        return session if session.is_connected else session.log_on(reset=name == "D")

    def price(self, around=1_000):
        return f"{(around + self.dice.choice([-30, *range(-4, 5), 30])) / 100:.2f}"

    def order(self):
        dice = self.dice
        name, side = dice.choice(BROKERS), dice.choice(("buy", "sell"))
        terms = side, dice.choice(SYMBOLS), dice.randint(1, 9) * 10, self.price()
        self.orders[name].append(self.session(name).order(*terms, **dice.choice(TERMS)))

    def amend(self):
        dice = self.dice
        if orders := self.orders[name := dice.choice(BROKERS)]:
            session, order = self.session(name), dice.choice(orders[-4:])
            dice.choice(
                [
                    lambda: orders.append(session.replace(order, dice.randint(1, 9) * 10, self.price())),
                    lambda: orders.append(session.replace(order, TimeInForce=None, MaxFloor=None)),
                    lambda: session.cancel(order),
                    lambda: session.status(order),
                    lambda: dice.choice([session.mass_cancel, session.mass_status])(
                        dice.choice([None, "ACME"])
                    ),
                ]
            )()

    def quote(self):
        dice, lp = self.dice, self.session(self.dice.choice(LPS))
        if dice.random() < 0.05:
            lp.bid_only(dice.choice(WARRANTS))
        else:
            symbols = dice.sample(WARRANTS, dice.choice([1, 1, 1, 2]))  # Two groups at once are refused.
            lp.bulk_quote([(each, (100, self.price(997)), (100, self.price(1_003))) for each in symbols])

    def operate(self):
        dice, venue = self.dice, self.venue
        symbol, trades = dice.choice(SYMBOLS), [trade["id"] for trade in venue.trades()] or [1]
        seconds = dice.choice([0.2, 0.6, 0.6, 5, 5, 600, 86_400])
        dice.choice(
            [
                *[lambda: venue.advance(seconds)] * 5,
                lambda: venue.halt(symbol),
                *[lambda: venue.resume(symbol)] * 3,
                lambda: venue.resume(symbol, "09:45:00"),
                lambda: venue.set_phase("E1", dice.choice(["pre_open", "continuous", "continuous"])),
                lambda: venue.bust(dice.choice(trades)),
                lambda: venue.correct(dice.choice(trades), quantity=5, price="10.01"),
                lambda: venue.cancel_quotes(symbol),
                lambda: venue.knock_out(symbol),
                lambda: venue.post("/api/firms/C/limits", order_quantity=70, order_value="650.5"),
                lambda: venue.post("/api/firms/D/kill-switch", on=dice.random() < 0.3),
                lambda: venue.post("/api/instruments/ACME/volume-cap", on=dice.random() < 0.5),
            ]
        )()

    def upset(self):
        dice, venue = self.dice, self.venue
        name = dice.choice(BROKERS)
        ticket = [[55, dice.choice(SYMBOLS)], [54, 1], [38, 10], [40, 2], [44, self.price()], [21, 1]]
        kinds = ("drop_connection", "skip_sequence", "lose_message", "duplicate_message", "garble_message")
        dice.choice(
            [
                lambda: venue.session(name).log_out(),
                lambda: venue.post(f"/api/sessions/{name}/messages", type="D", fields=ticket),
                lambda: venue.fault(dice.choice(kinds), dice.choice([name, *LPS])),
                lambda: venue.fault(dice.choice(("refuse_order", "ignore_message")), name),
            ]
        )()
