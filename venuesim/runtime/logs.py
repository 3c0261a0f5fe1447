"""The log, on standard error: readable on a terminal, and one JSON object a line anywhere else."""

import logging
import os
import sys

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from venuesim.diagnostics.text import printable
from venuesim.runtime.streams import Outlet, shield_errors
from venuesim.settings.sections import LogSection


def configure(settings: LogSection, ends_on_terminal: bool = False) -> None:
    """`ends_on_terminal` is for a child process, whose parent passes its lines on."""
    shield_errors()
    level = logging.getLevelNamesMapping()[settings.level.upper()]
    on_terminal = ends_on_terminal or sys.stderr.isatty()
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    if settings.format == "console" or (settings.format == "auto" and on_terminal):
        renderer = structlog.dev.ConsoleRenderer(
            colors=on_terminal and sys.platform != "win32" and not os.environ.get("NO_COLOR"),
            exception_formatter=structlog.dev.plain_traceback,
            sort_keys=False,
        )
        processors += [_defuse, renderer]
    else:
        processors.append(structlog.processors.JSONRenderer())
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    if isinstance(sys.stderr, Outlet):  # Whatever the level: a gap in the log must show.
        render = structlog.wrap_logger(structlog.ReturnLogger(), processors, structlog.BoundLogger)
        sys.stderr.notice_of_loss = lambda lines: render.warning("log lines lost", lines=lines)

    # Uvicorn and asyncio use the standard library's log. Only their warnings are news.
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *processors]
        )
    )
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)


def _defuse(_logger: WrappedLogger, _method: str, entry: EventDict) -> EventDict:
    """Keep members' text from starting a line of its own, or from driving the terminal."""
    traceback = entry.pop("exception", None)
    entry = {key: printable(value) if isinstance(value, str) else value for key, value in entry.items()}
    if traceback:
        entry["exception"] = "\n".join(f"  | {printable(line)}" for line in traceback.split("\n"))
    return entry
