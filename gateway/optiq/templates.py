"""The OEG templates that the gateway reads and writes."""

from typing import Final, final

from venuewire.optiq.packing import packer
from venuewire.optiq.schema import HEADER_BYTES, Template, schema_of

OEG: Final = schema_of("oeg")

NEW_ORDER: Final = OEG["NewOrder"]
CANCEL_REPLACE: Final = OEG["CancelReplace"]
CANCEL_REQUEST: Final = OEG["CancelRequest"]
MASS_CANCEL: Final = OEG["MassCancel"]
OPEN_ORDER_REQUEST: Final = OEG["OpenOrderRequest"]
OWNERSHIP_REQUEST: Final = OEG["OwnershipRequest"]
QUOTES: Final = OEG["Quotes"]
LP_COMMAND: Final = OEG["LiquidityProviderCommand"]
REQUESTS: Final = {
    template.id: template
    for template in (
        NEW_ORDER,
        CANCEL_REPLACE,
        CANCEL_REQUEST,
        MASS_CANCEL,
        OPEN_ORDER_REQUEST,
        OWNERSHIP_REQUEST,
        QUOTES,
        LP_COMMAND,
    )
}

LOGON: Final = OEG["Logon"]
LOGOUT: Final = OEG["Logout"]
HEARTBEAT: Final = OEG["Heartbeat"]
TEST_REQUEST: Final = OEG["TestRequest"]
FIRST_UNNUMBERED: Final = LOGON.id
LAST_UNNUMBERED: Final = OEG["TechnicalReject"].id


@final
class Form:
    """Packs a message whose groups are all empty in one call: `pack(header, *fields, groups)`."""

    def __init__(self, template: Template) -> None:
        self.groups = b"".join([bytes((group.size, 0)) for group in template.groups])
        self.header = template.header(HEADER_BYTES + template.block.size + len(self.groups))
        self.pack = packer(f"{HEADER_BYTES}s{template.block.codes}{len(self.groups)}s")
