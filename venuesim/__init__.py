"""An exchange simulator that brokers and issuers test against over FIX."""

from venuesim.startup import add_finder

add_finder()  # After `pip install --target`, nothing has run venuesim.pth.
