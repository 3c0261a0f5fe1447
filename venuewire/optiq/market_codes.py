"""The values of MDG's enumerations that both its ends name."""

from typing import Final

# A MarketUpdate's updateType. Of each pair, the offer's is one more than the bid's.
BEST_BID: Final = 1
BEST_OFFER: Final = 2
NEW_BID: Final = 3
UPDATED_BID: Final = 5
NEW_LP_BID: Final = 58
UPDATED_LP_BID: Final = 60
HIGH_COLLAR: Final = 14
LOW_COLLAR: Final = 15
VIRTUAL_LOW: Final = 70
VIRTUAL_HIGH: Final = 71
TRADE: Final = 24
CROSS: Final = 30
DARK_TRADE: Final = 35
BUST: Final = 50
BIDS_HIT: Final = 90
OFFERS_HIT: Final = 97
CLEAR_BOOK: Final = 254

# An OrderUpdate's actionType.
NEW_ORDER: Final = 1
DELETE_ORDER: Final = 2
DELETE_ALL: Final = 3
AMEND_ORDER: Final = 4
RETRANSMIT_ORDER: Final = 5
MOVE_ORDER: Final = 6

BUY_SIDE: Final = 1
SELL_SIDE: Final = 2
