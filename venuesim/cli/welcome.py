"""What `venuesim run` prints once the venue listens."""

from collections.abc import Mapping, Sequence
from typing import Final

from venuesim.settings import Settings
from venuewire.address import reachable
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.glossary import TITLES, VERSIONS

MAX_NAMES_SHOWN: Final = 8


def welcome(settings: Settings, addresses: Mapping[str, str]) -> str:
    """Where to connect, and as whom."""
    tls = ", over TLS" if settings.fix.tls_certificate else ""
    web = _url(addresses["http"])
    rows = {
        "Console": f"{web}/",
        **_logins(settings, f"{addresses['fix']}, TargetCompID {settings.venue.comp_id}{tls}"),
        **_whose(settings),
        "Feed": f"{addresses['feed']} on {settings.feed.interface}, which `venuesim listen` decodes",
        "Feed by TCP": f"{addresses['feed_tcp']}, for retransmission, refresh and subscription",
        **_optiq(settings, addresses),
        "Control API": f"{web}/api/instruments",
    }
    lines = (f"  {title:<14}{text}" for title, text in rows.items())
    return "\n".join((f"The venue is running on the {settings.clock.mode} clock. Ctrl-C stops it.", *lines))


def _url(address: str) -> str:
    """One that a browser on this machine opens, which 0.0.0.0 is not."""
    host, port = reachable(address)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _logins(settings: Settings, where: str) -> dict[str, str]:
    """The user's own, by version. The earliest version's row has the address."""
    taken = {each.session for each in settings.counterparties.entries}
    logins: dict[str, list[str]] = {}
    for each in sorted(settings.sessions, key=lambda each: VERSIONS.index(each.fix_version)):
        if each.comp_id not in taken and each.protocol == "fix":
            remark = ", plain" if each.dialect == "plain" else ""
            logins.setdefault(TITLES[each.fix_version], []).append(f"{each.comp_id} ({each.role}{remark})")
    if not logins:
        return {TITLES[DEFAULT_VERSION]: where}
    (title, first), *later = logins.items()
    rows = {title: where, "SenderCompID": _some(first)}
    return rows | {title: f"the same address, as {_some(names)}" for title, names in later}


def _optiq(settings: Settings, addresses: Mapping[str, str]) -> dict[str, str]:
    logins = [
        f"{each.logical_access_id} ({each.role}, firmID {each.firm})"
        for each in settings.sessions
        if each.protocol == "optiq"
    ]
    rows = {}
    if "optiq" in addresses:
        rows["Optiq OEG"] = addresses["optiq"] + (f", logicalAccessID {_some(logins)}" if logins else "")
    if "optiq_feed" in addresses:
        rows["Optiq MDG"] = f"{addresses['optiq_feed']}, with snapshots on {addresses['optiq_snapshot']}"
    return rows


def _whose(settings: Settings) -> dict[str, str]:
    """The instruments that are the user's, and what the counterparties have."""
    section, firms = settings.counterparties, {each.comp_id: each.firm for each in settings.sessions}
    taken = {each.session: each.traded(settings.instruments, firms[each.session]) for each in section.entries}
    traded = {symbol for symbols in taken.values() for symbol in symbols}
    quoted = {symbol for lp in section.lps for symbol in taken[lp.session]}
    quiet, live, unquoted = list[str](), list[str](), list[str]()
    for each in settings.instruments:
        is_unquoted = each.lp is not None and each.symbol not in quoted
        (quiet if each.symbol not in traded else unquoted if is_unquoted else live).append(each.symbol)
    rows = {
        "Symbols": quiet,
        "Live symbols": live,
        "To quote": unquoted,
        "Simulated": list(taken),
    }
    remarks = {
        "Symbols": ": yours alone" if taken else "",
        "Live symbols": ": trade these with the counterparties",
        "To quote": ": a counterparty trades these once your issuer quotes",
        "Simulated": ": the counterparties' logins",
    }
    return {title: _some(names) + remarks.get(title, "") for title, names in rows.items() if names}


def _some(names: Sequence[str]) -> str:
    more = len(names) - MAX_NAMES_SHOWN
    return ", ".join(names[:MAX_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
