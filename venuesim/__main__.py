"""Where the `venuesim` command, `python -m venuesim` and the fixture's process begin."""

from venuesim.bundle import put_packages_first


def main() -> None:
    put_packages_first()
    from venuesim import cli

    cli.main()


if __name__ == "__main__":
    main()
