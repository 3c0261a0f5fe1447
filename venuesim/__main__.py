"""Where the `venuesim` command, `python -m venuesim` and the fixture's process begin."""

import gc

from venuesim.bundle import put_packages_first


def main() -> None:
    gc.set_threshold(50_000)  # Imports make little garbage, and looking for it slows the start by a tenth.
    put_packages_first()
    from venuesim import cli

    cli.main()


if __name__ == "__main__":
    main()
