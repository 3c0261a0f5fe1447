"""Runs one target under Atheris: `python -m fuzz TARGET [libFuzzer's options and corpus folders]`."""

import sys

import atheris
import structlog

with atheris.instrument_imports(
    include=["exchange", "fuzz", "gateway", "marketdata", "venuesim", "venuewire"]
):
    from fuzz.codec import codec
    from fuzz.feed import feed
    from fuzz.fix import framer, gateway, parser
    from fuzz.journal import journal
    from fuzz.mdg import mdg
    from fuzz.optiq import optiq, sbe

TARGETS = {
    target.__name__: target for target in (codec, framer, parser, gateway, feed, journal, sbe, optiq, mdg)
}
DEFAULTS = ["-max_total_time=45", "-max_len=600", "-len_control=0", "-timeout=10"]

if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"usage: python -m fuzz {{{','.join(TARGETS)}}} [libFuzzer's options and corpus folders]")
structlog.configure(logger_factory=structlog.ReturnLoggerFactory())  # The venue would drown the fuzzer's log.
atheris.Setup([sys.argv[0], *DEFAULTS, *sys.argv[2:]], TARGETS[sys.argv[1]])
atheris.Fuzz()
