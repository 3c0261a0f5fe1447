"""The venue files that the end-to-end tests share."""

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


def group(group_id, settings=""):
    return f'[[groups]]\nid = "{group_id}"\nmodel = "warrants"\n{settings}\n'


def venue_file(*sections):
    return FREE_PORTS + MANUAL_CLOCK + MEMBERS + "".join(sections)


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
