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
