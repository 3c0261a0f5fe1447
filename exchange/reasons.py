"""Why the market ended or changed an order. FIX repeats these words, and Optiq has a code for each."""

from typing import Final

CLOSE: Final = "the trading day has ended"
DISCONNECTION: Final = "cancel on disconnect"
KILL_SWITCH: Final = "the kill switch is on"  # The firm's name follows.
KNOCK_OUT: Final = "knocked out"
MASS_CANCEL: Final = "mass cancel"
NO_AUCTION_PRICE: Final = "the auction made no price for a market-to-limit order"
NOT_AT_ONCE: Final = "the order could not be filled at once"
NOT_WHOLE: Final = "the order could not be filled whole"
OPERATOR: Final = "cancelled by market operations"
PAYMENT: Final = "payment after knock-out has begun"
REST_NOT_AT_ONCE: Final = "the rest could not be filled at once"
SELF_TRADE: Final = "self-trade prevention"
WITHDRAWN: Final = "withdrawn by the LP"

LIMITED: Final = "limited to the auction price"
SWEPT: Final = "swept to the lit book"
TRIGGERED: Final = "stop triggered"
