"""A fault in [[firms]] gives one line that names the key and the cause."""

import pytest

from tests.support.venues import FUTURES, firm
from venuesim.settings import SettingsError, load


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (firm("A"), ["A", "duplicate"]),
        (firm("C", "rpl = true"), ["rpl", "rlp"]),
        (firm("C", 'rlp_accounts = "in"'), ["rlp_accounts", "opt_in"]),
        (firm("C", 'rlp_provider = "A"'), ["rlp_provider", "rlp = true"]),
        (firm("C", 'rlp_accounts = "opt_in"'), ["rlp_accounts", "rlp = true"]),
        (firm("C", 'accounts = [{ id = "1", rlp = true }]'), ["accounts", "rlp = true"]),
        (firm("C", "rlp = true", 'rlp_provider = "D"'), ["rlp_provider", "D", "rlp = true"]),
        (firm("C", "rlp = true", 'rlp_provider = "C"'), ["rlp_provider", "own"]),
        (firm("C", "rlp = true", "rlp_customer_fee = 1"), ["rlp_customer_fee", "no rlp_customer"]),
        (firm("C", "rlp = true", 'rlp_provider = "A"', "rlp_provider_fee = -1"), ["rlp_provider_fee", "0"]),
        (firm("C", 'accounts = [{ id = "77" }, { id = "77" }]'), ["accounts", "77", "duplicate"]),
        (firm("C", 'accounts = [{ id = "a\\nb" }]'), ["accounts", "printable"]),
        (firm("C", "limits = { order_quantity = -1 }"), ["order_quantity", "0"]),
        (firm("C", "protection = { trades = 5 }"), ["protection", "seconds"]),
    ],
)
def test_a_fault_is_named(tmp_path, entry, words):
    (tmp_path / "venue.toml").write_text(FUTURES + entry)
    with pytest.raises(SettingsError) as caught:
        load(tmp_path / "venue.toml")
    line = str(caught.value).removeprefix(str(tmp_path))
    assert line.isprintable()
    assert [word for word in ["venue.toml", "firms", *words] if word not in line] == [], line
