from venuesim.cli.welcome import welcome
from venuesim.settings import load, sandbox_path


def test_the_sandbox_prints_the_logins_of_each_version():
    addresses = dict.fromkeys(("fix", "http", "feed", "feed_tcp"), "127.0.0.1:1")

    rows = [" ".join(row.split()) for row in welcome(load(sandbox_path()), addresses).splitlines()]

    assert rows[2:6] == [
        "FIX 4.2 127.0.0.1:1, TargetCompID VENUE",
        "SenderCompID ISSUER1 (lp), BROKER1 (broker), BROKER2 (broker), STOCK42 (broker, plain)",
        "FIX 4.4 the same address, as STOCK44 (broker, plain)",
        "FIX 5.0 SP2 the same address, as STOCK50 (broker, plain)",
    ]


def test_the_sandbox_prints_where_optiq_is_and_its_logical_accesses():
    names = ("fix", "http", "feed", "feed_tcp", "optiq", "optiq_feed", "optiq_snapshot")
    addresses = {name: f"host:{port}" for port, name in enumerate(names)}

    rows = [" ".join(row.split()) for row in welcome(load(sandbox_path()), addresses).splitlines()]

    assert [row for row in rows if "optiq" in row.lower()] == [
        "Optiq OEG host:4, logicalAccessID 1 (broker, firmID OPTIQ1), 2 (broker, firmID OPTIQ2), "
        "3 (lp, firmID ISSUER)",
        "Optiq MDG host:5, with snapshots on host:6",
    ]
