"""`venuesim certify`: a member's own system, judged case by case."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.cli.progress import working
from venuesim.cli.versions import read_version
from venuesim.diagnostics.errors import VenueError

EXAMPLES: Final = (
    "venuesim certify broker --list",
    "venuesim certify issuer --html out.html",
    "venuesim certify broker --venue venue.toml --cases cases",
    "venuesim certify midpoint --protocol optiq",
)
MAX_TIMEOUT: Final = 86_400
MAX_ACCESS_ID: Final = 2**32 - 2


def _port(usual: int) -> Any:
    text = f"By default {usual}, or the venue file's. 0 is any free port."
    return typer.Option(min=0, max=65_535, metavar="PORT", help=text)


class Dialect(StrEnum):
    FULL = "full"
    PLAIN = "plain"


class Protocol(StrEnum):
    FIX = "fix"
    OPTIQ = "optiq"


def certify(
    profile: Annotated[str, typer.Argument(help="session, broker, issuer, midpoint, rlp or feed.")],
    venue: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your own venue file: its sessions and instruments are used.", readable=False
        ),
    ] = None,
    symbol: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="With --venue, an instrument to use before the others."),
    ] = None,
    cases: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Cases of your own: a scenario file, or a folder.", readable=False),
    ] = None,
    junit: Annotated[Path | None, typer.Option(help="Write the results here, as JUnit XML.")] = None,
    html: Annotated[Path | None, typer.Option(help="Write the results here, as one page.")] = None,
    messages: Annotated[Path | None, typer.Option(help="Write the whole message log here.")] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to wait for the member, at each step.")
    ] = 120,
    ready_file: Annotated[
        Path | None, typer.Option(help="Write the addresses here, as JSON, once every port listens.")
    ] = None,
    comp_id: Annotated[
        str | None,
        typer.Option(
            help="The member's SenderCompID. By default BROKER1, ISSUER1 or the venue file's first."
        ),
    ] = None,
    protocol: Annotated[
        Protocol | None,
        typer.Option(help="By default fix. optiq is for broker, issuer and midpoint.", case_sensitive=False),
    ] = None,
    logical_access_id: Annotated[
        int | None,
        typer.Option(min=0, max=MAX_ACCESS_ID, metavar="ID", help="The member's, in Optiq. By default 1."),
    ] = None,
    fix_version: Annotated[
        str | None, typer.Option(metavar="VERSION", help="4.2, which is the default, 4.4 or 5.0sp2.")
    ] = None,
    dialect: Annotated[
        Dialect | None,
        typer.Option(help="By default full in 4.2, and plain in the others.", case_sensitive=False),
    ] = None,
    host: Annotated[str | None, typer.Option(help="The address to listen on. By default 127.0.0.1.")] = None,
    fix_port: Annotated[int | None, _port(9878)] = None,
    optiq_port: Annotated[int | None, _port(9879)] = None,
    http_port: Annotated[int | None, _port(8080)] = None,
    feed_port: Annotated[int | None, _port(31001)] = None,
    feed_tcp_port: Annotated[int | None, _port(31002)] = None,
    without: Annotated[
        list[str] | None, typer.Option(metavar="FEATURE", help="A feature that the member does not use.")
    ] = None,
    case: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Run only this case, which certifies nothing.")
    ] = None,
    stay: Annotated[bool, typer.Option("--stay", help="Wait for reruns after the last case.")] = False,
    list_cases: Annotated[bool, typer.Option("--list", help="Print the profile's cases, and stop.")] = False,
) -> None:
    """Certify a member's own system: play the other side, and judge what it sends."""
    from venuesim.certify import profiles, reports
    from venuesim.certify.excerpts import start_log
    from venuesim.certify.guide import Guide, print_cases
    from venuesim.certify.interview import Interview, has_terminal
    from venuesim.certify.member import Options
    from venuesim.certify.runner import Certification
    from venuesim.certify.service import serve
    from venuesim.certify.staging import stage
    from venuesim.cli.venue_file import read
    from venuesim.runtime import logs
    from venuesim.runtime.server import run_loop

    outputs = [(reports.write_junit, junit), (reports.write_html, html)]
    try:
        chosen = profiles.find(profile, protocol or Protocol.FIX)
        if protocol is Protocol.OPTIQ:
            _refuse("--protocol fix", fix_version=fix_version, dialect=dialect)
        elif protocol is Protocol.FIX or venue is None:
            _refuse("--protocol optiq", logical_access_id=logical_access_id)
        if venue is None:
            _refuse("--venue", symbol=symbol or None)
        if not 0 < timeout <= MAX_TIMEOUT:
            raise VenueError(f"--timeout: {timeout:g} should be above 0, and at most {MAX_TIMEOUT}")
        options = Options(
            comp_id=comp_id,
            protocol=protocol and protocol.value,
            logical_access_id=logical_access_id,
            fix_version=None if fix_version is None else read_version(fix_version),
            dialect=dialect and dialect.value,
            host=host,
            fix_port=fix_port,
            http_port=http_port,
            feed_port=feed_port,
            feed_tcp_port=feed_tcp_port,
            optiq_port=optiq_port,
        )
        setup = stage(chosen, options, None if venue is None else read(venue, os.environ), symbol or ())
        if setup.settings.optiq is None:
            _refuse("--protocol optiq", optiq_port=optiq_port)
        chosen = profiles.find(profile, setup.member.protocol).fitted(setup)
        if cases:
            from venuesim.certify.own_cases import with_own_cases

            chosen = with_own_cases(chosen, setup, cases, venue)
        if list_cases:
            print_cases(chosen)
            return
        certification = Certification(
            chosen, setup, timeout=timeout, without=without or (), only=case or (), stays=stay
        )
        # A bad path shows before the member has done the work, and no earlier run's pass is left behind.
        for write, path in outputs:
            if path is not None:
                write(certification.run, path)
        if messages is not None:
            start_log(messages)
    except VenueError as error:
        raise CommandError(error) from None

    logs.configure(setup.settings.log)
    guide = (Interview if has_terminal() else Guide)(certification)
    certification.on_prompt, certification.on_result = guide.show, guide.show_result
    try:
        try:
            run_loop(serve(certification, ready_file, guide.welcome, working, messages))
        finally:
            for write, path in outputs:
                if path is not None:
                    write(certification.run, path)
    except VenueError as error:
        is_taken = "already in use" in str(error)
        hint = ". Stop the other venue, or see --help for the port options" if is_taken else ""
        raise CommandError(f"{error}{hint}", status=FAILED) from None
    guide.close()
    if not certification.run.is_certified:
        raise CommandError(status=FAILED)


def _refuse(needed: str, **options: object) -> None:
    """Options that mean nothing without another."""
    for name, value in options.items():
        if value is not None:
            raise VenueError(f"--{name.replace('_', '-')} is for {needed}")
