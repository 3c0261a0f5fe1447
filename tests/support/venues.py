"""The venue files that the end-to-end tests share."""

from pathlib import Path

from tests.support.process import FREE_PORTS, MANUAL_CLOCK

MEMBERS = """
[[sessions]]
comp_id = "ISSUER1"
firm = "ISSUER"
role = "lp"
[[sessions]]
comp_id = "ISSUER2"
firm = "ISSUER"
role = "lp"
[[sessions]]
comp_id = "RIVAL"
role = "lp"
[[sessions]]
comp_id = "BROKER1"
[[sessions]]
comp_id = "BROKER2"
"""


def warrant(symbol, group, *, reference="0.13", lot=1, lp="ISSUER"):
    return f"""
[[instruments]]
symbol = "{symbol}"
group = "{group}"
tick = "0.01"
lot = {lot}
reference_price = "{reference}"
lp = "{lp}"
"""


def share(symbol, group, *settings):
    keys = [f'symbol = "{symbol}"', f'group = "{group}"', 'tick = "0.01"', 'reference_price = "10"']
    return "\n".join(["[[instruments]]", *keys, *settings, ""])


def shipped(name):
    """A venue file of config/, on free ports and with no counterparties running."""
    text = (Path(__file__).parents[2] / "config" / name).read_text()
    return text.replace("autostart = true", "autostart = false") + FREE_PORTS


def group(group_id, settings="", model="warrants"):
    return f'[[groups]]\nid = "{group_id}"\nmodel = "{model}"\n{settings}\n'


def session(comp_id, *settings):
    return "\n".join(["[[sessions]]", f'comp_id = "{comp_id}"', *settings, ""])


def venue_file(*sections):
    return FREE_PORTS + MANUAL_CLOCK + MEMBERS + "".join(sections)


def with_fix_settings(text, **settings):
    return text.replace(
        "[fix]\n", "[fix]\n" + "".join(f"{key} = {value}\n" for key, value in settings.items())
    )


PLAIN, IN_TENS, RIVALS, LEVERAGED, UNOPENED = SYMBOLS = [
    "PLAIN",
    "IN_TENS",
    "RIVALS",
    "LEVERAGED",
    "UNOPENED",
]

STANDARD = venue_file(
    group("W1"),
    group("W2", "rfe = true\nrefresh_period_ms = 600"),
    group("W3", 'phase = "pre_open"'),
    warrant(PLAIN, "W1"),
    warrant(IN_TENS, "W1", lot=10),
    warrant(RIVALS, "W1", lp="RIVAL"),
    warrant(LEVERAGED, "W2"),
    warrant(UNOPENED, "W3"),
)


def index_of(symbol):
    """Its SymbolIndex in STANDARD."""
    return SYMBOLS.index(symbol) + 1


# A session for each member service.
SERVICE_SESSIONS = "".join(
    [
        session("DESK1", 'firm = "BANK"'),
        session("DESK2", 'firm = "BANK"'),
        session("BANK_COPY", 'firm = "BANK"', 'role = "drop_copy"'),
        session("PLAIN_COPY", 'firm = "BANK"', 'role = "drop_copy"', 'dialect = "plain"'),
        session("ISSUER_COPY", 'firm = "ISSUER"', 'role = "drop_copy"'),
        session("WARY", "cancel_on_disconnect = true"),
        session("WARY_LP", 'firm = "ISSUER"', 'role = "lp"', "cancel_on_disconnect = true"),
        session("REFUSED", 'throttle = { rate = 0.01, burst = 2, mode = "reject" }'),
        session("RETRYING", 'throttle = { rate = 2, burst = 1, mode = "reject" }'),
        session("STALLED", 'throttle = { rate = 0.01, burst = 2, mode = "queue" }'),
        session("QUEUED", 'throttle = { rate = 200, burst = 2, mode = "queue" }'),
        session("NIGHTLY", "daily_reset = 22:00:00"),
        session("STOCK", 'dialect = "plain"'),
        session("GUARDED", 'password = "sesame"'),
        session("LENIENT", 'unknown_tags = "ignore"'),
        session("FORGETFUL", "reset_on_logon = true"),
    ]
)
SERVICES = STANDARD + SERVICE_SESSIONS

DARK, LIT, BANDED = "DARK", "LIT", "BANDED"  # Their SymbolIndex is 1, 2 and 3.

SHARES = venue_file(
    group("E1", model="order_driven"),
    group("E2", "rejection_band = 20\nauction_band = 5", model="order_driven"),
    share(DARK, "E1", "dark = true", "lis_threshold = 50000"),
    share(LIT, "E1"),
    share(BANDED, "E2"),
    SERVICE_SESSIONS,
)


def future(symbol, group, *settings):
    keys = [f'symbol = "{symbol}"', f'group = "{group}"', "tick = 5", "reference_price = 75000"]
    return "\n".join(["[[instruments]]", *keys, "multiplier = 0.2", *settings, ""])


def firm(firm_id, *settings):
    return "\n".join(["[[firms]]", f'id = "{firm_id}"', *settings, ""])


WIN = "WIN"  # Its SymbolIndex is 1. Each of the other futures is named after its cross rule.

FUTURES = venue_file(
    group("F1", "rlp_market_share = 15\nrlp_retail_share = 50", model="order_driven"),
    group("F2", 'cross_rule = "unified"\nrejection_band = 3', model="order_driven"),
    group("F3", 'cross_rule = "bmf"', model="order_driven"),
    group("F4", 'cross_rule = "bovespa"', model="order_driven"),
    future(WIN, "F1", "rlp = true"),
    future("unified", "F2", "cross_min_quantity = 500"),
    future("bmf", "F3"),
    future("bovespa", "F4"),
    *map(session, [*"ABCDEFG", "CHOOSY", "SMALL", "HOST"]),
    session("A_PLAIN", 'firm = "A"', 'dialect = "plain"'),
    session("A_COPY", 'firm = "A"', 'role = "drop_copy"'),
    firm("A", "rlp = true", 'accounts = [{ id = "OUT", rlp = false }]'),
    firm("B", "rlp = true"),
    firm("CHOOSY", "rlp = true", 'rlp_accounts = "opt_in"', 'accounts = [{ id = "IN", rlp = true }]'),
    firm("SMALL", "rlp = true", 'rlp_provider = "A"', "rlp_provider_fee = 0.05"),
    firm("HOST", "rlp = true", 'rlp_customer = "MAKER"', "rlp_customer_fee = 0.1"),
)
