"""The option `--fix-version`."""

from venuesim.cli.errors import CommandError


def read_version(text: str) -> str:
    from venuewire.fix.glossary import version_named

    try:
        return version_named(text)
    except ValueError as error:
        raise CommandError(f"--fix-version: {error}") from None
