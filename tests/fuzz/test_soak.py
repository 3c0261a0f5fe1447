"""The soak, at a tiny size."""

import re
import sys

import pytest

from benchmarks import soak


@pytest.mark.skipif(sys.platform != "linux", reason="the soak reads memory from /proc")
def test_two_small_days_end_in_agreement(capsys):
    sizes = "--sessions 12 --instruments 2 --orders 2000 --burst 20 --drop-rate 0.3 --days 2"
    assert soak.main(sizes.split()) == 0
    totals = capsys.readouterr().out.splitlines()[-2]
    assert "4,000 orders" in totals
    for what in ("trades", "cancels", "replaces", "resends by the venue", "resends by members"):
        assert re.search(rf"[1-9][0-9,]* {what}", totals)
