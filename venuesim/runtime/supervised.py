"""The venue's side of being run by a test. The other side is venuesim.client.process."""

import json
import os
import signal
import threading
from contextlib import suppress

from venuesim.runtime.streams import announce
from venuesim.settings import Settings


def attach(settings: Settings) -> None:
    """Tell the parent who may log on, and stop when it closes standard input, as its death does."""
    logins = [
        {
            "comp_id": member.comp_id,
            "role": member.role,
            "password": member.password,
            "reset_on_logon": member.reset_on_logon,
            "fix_version": member.fix_version,
            "is_plain": member.is_plain,
            "firm": member.firm,
            "logical_access_id": member.logical_access_id,
        }
        for member in settings.gateway_rules().members
    ]
    heartbeat = 0 if settings.optiq is None else settings.optiq.heartbeat_seconds
    announce(json.dumps({"comp_id": settings.venue.comp_id, "logins": logins, "optiq_heartbeat": heartbeat}))
    threading.Thread(target=_stop_at_end_of_input, daemon=True).start()


def _stop_at_end_of_input() -> None:
    with suppress(OSError):
        while os.read(0, 4_096):
            pass
    signal.raise_signal(signal.SIGTERM)
