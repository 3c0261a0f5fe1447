"""`venuesim certify`: a member's own system, judged case by case."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.cli.progress import working
from venuesim.cli.versions import read_version
from venuesim.diagnostics.errors import VenueError

EXAMPLES: Final = (
    "venuesim certify broker --list",
    "venuesim certify issuer --html out.html",
    "venuesim certify midpoint --protocol optiq",
)
MAX_TIMEOUT: Final = 86_400
MAX_ACCESS_ID: Final = 2**32 - 2
OPTIQ_PORT: Final = 9879

Port = Annotated[int, typer.Option(min=0, max=65_535, metavar="PORT", help="0 is any free port.")]


class Dialect(StrEnum):
    FULL = "full"
    PLAIN = "plain"


class Protocol(StrEnum):
    FIX = "fix"
    OPTIQ = "optiq"


def certify(
    profile: Annotated[str, typer.Argument(help="session, broker, issuer, midpoint, rlp or feed.")],
    junit: Annotated[Path | None, typer.Option(help="Write the results here, as JUnit XML.")] = None,
    html: Annotated[Path | None, typer.Option(help="Write the results here, as one page.")] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to wait for the member, at each step.")
    ] = 120,
    ready_file: Annotated[
        Path | None, typer.Option(help="Write the addresses here, as JSON, once every port listens.")
    ] = None,
    comp_id: Annotated[
        str | None, typer.Option(help="The member's SenderCompID. By default BROKER1, or ISSUER1.")
    ] = None,
    protocol: Annotated[
        Protocol, typer.Option(help="optiq is for broker, issuer and midpoint.", case_sensitive=False)
    ] = Protocol.FIX,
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
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    fix_port: Port = 9878,
    optiq_port: Annotated[
        int | None, typer.Option(min=0, max=65_535, metavar="PORT", help=f"By default {OPTIQ_PORT}.")
    ] = None,
    http_port: Port = 8080,
    feed_port: Port = 31001,
    feed_tcp_port: Port = 31002,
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
    from venuesim.certify.fixture import Endpoints, settings_for
    from venuesim.certify.guide import Guide, print_cases
    from venuesim.certify.runner import Certification
    from venuesim.certify.service import serve
    from venuesim.runtime import logs
    from venuesim.runtime.server import run_loop

    endpoints = Endpoints(
        host=host,
        fix_port=fix_port,
        http_port=http_port,
        feed_port=feed_port,
        feed_tcp_port=feed_tcp_port,
        optiq_port=OPTIQ_PORT if optiq_port is None else optiq_port,
    )
    outputs = [(reports.write_junit, junit), (reports.write_html, html)]
    try:
        chosen = profiles.find(profile, protocol.value)
        if protocol is Protocol.FIX:
            _refuse(Protocol.OPTIQ, logical_access_id=logical_access_id, optiq_port=optiq_port)
        else:
            _refuse(Protocol.FIX, fix_version=fix_version, dialect=dialect)
            logical_access_id = 1 if logical_access_id is None else logical_access_id
        if list_cases:
            print_cases(chosen)
            return
        if not 0 < timeout <= MAX_TIMEOUT:
            raise VenueError(f"--timeout: {timeout:g} should be above 0, and at most {MAX_TIMEOUT}")
        version = read_version("4.2" if fix_version is None else fix_version)
        settings = settings_for(
            chosen, endpoints, comp_id, version, dialect and dialect.value, logical_access_id
        )
        member = settings.sessions[0]
        certification = Certification(
            chosen,
            member.comp_id,
            fix_version=member.fix_version,
            dialect=member.dialect,
            logical_access_id=member.logical_access_id,
            timeout=timeout,
            without=without or (),
            only=case or (),
            stays=stay,
        )
        # A bad path shows before the member has done the work, and no earlier run's pass is left behind.
        for write, path in outputs:
            if path is not None:
                write(certification.run, path)
    except VenueError as error:
        raise CommandError(error) from None

    logs.configure(settings.log)
    guide = Guide(certification, settings)
    certification.on_prompt, certification.on_result = guide.show, reports.print_case
    try:
        try:
            run_loop(serve(certification, settings, ready_file, guide.welcome, working))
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


def _refuse(protocol: Protocol, **options: object) -> None:
    """Options that only the other protocol has."""
    for name, value in options.items():
        if value is not None:
            raise VenueError(f"--{name.replace('_', '-')} is for --protocol {protocol}")
