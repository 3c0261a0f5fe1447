"""The venue that the console's tests share."""

from tests.support.process import FREE_PORTS, MANUAL_CLOCK, WARRANTS_FILE

HOSTILE = "<img src=x onerror=alert(1)><b>&amp;"
ODD_SYMBOL = "A/B#1?%"
CALL, TURBO = "FR0010000001", "FR0020000001"
LONG_FIRMS = "MERIDIAN_SECURITIES_UAT1", "MERIDIAN_SECURITIES_UAT2"
TOKEN = "a-token-for-the-console"

VENUE = f"""{FREE_PORTS}{MANUAL_CLOCK}{WARRANTS_FILE.read_text()}
[[groups]]
id = "E1"
model = "order_driven"

[[instruments]]
symbol = "{ODD_SYMBOL}"
name = "{HOSTILE}"
group = "E1"
tick = "0.01"
reference_price = "48.00"
currency = "EUR"
dark = true

[[sessions]]
comp_id = "{LONG_FIRMS[0]}"
reset_on_logon = true

[[sessions]]
comp_id = "{LONG_FIRMS[1]}"
reset_on_logon = true
"""


def quoted(venue, symbol=CALL, bid="0.10", ask="0.15"):
    issuer = venue.logon("ISSUER1")
    issuer.quote((1000, bid), (2000, ask), symbol=symbol)
    issuer.sync()
    return issuer
