"""A warrant's kind, as message 553 tells it: in the CFI code of ISO 10962."""

from typing import Final

# RW is a warrant, and RF a mini-future or constant leverage certificate. X is an attribute left unsaid.
CFI_CODES: Final = {
    "call": "RWXXCX",
    "put": "RWXXPX",
    "call_and_put": "RWXXBX",
    "long": "RFXXCX",
    "short": "RFXXPX",
}
KINDS: Final = {code: kind for kind, code in CFI_CODES.items()}
