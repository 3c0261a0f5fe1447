"""Runs the state machine: briefly from fixed seeds, or from fresh ones for MACHINE_MINUTES."""

import os
import random
import time
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.machine.rules import WholeVenue

MINUTES = float(os.environ.get("MACHINE_MINUTES", "0"))
FIXED_SEEDS = range(16)
SETTINGS = settings(
    max_examples=10,  # After ten, Hypothesis mostly varies those that it has. A new seed reaches more.
    stateful_step_count=50,
    database=None,
    deadline=None,
    phases=[Phase.generate, Phase.shrink],
    report_multiple_bugs=False,
    suppress_health_check=list(HealthCheck),
)
MUST_BE_REACHED = (
    # What was accepted: order types, validities, minimum quantities and icebergs.
    *(f"40={type}" for type in "1234KPW"),
    *(f"59={validity}" for validity in "012346"),
    *("with 110", "with 111"),
    # What members heard: messages, kinds of report, of fill and of trade, and reasons to ask for a quote.
    *(f"35={type}" for type in ("4", "5", "9", "r", "UJ", "UL", "UM", "UP", "UV")),
    *(f"150={exec_type}" for exec_type in "012458CD"),
    *(f"20={transaction}" for transaction in "0123"),
    *(f"9730={liquidity}" for liquidity in "ARO"),
    *(f"21010={kind}" for kind in (1, 5, 33, 106)),
    *(f"9939={reason}" for reason in "MSACXR"),
    *(f"9955={code}" for code in (1107, 4003, 6001, 6002, 6003, 6004, 6005, 6006)),
    *("stop triggered", "swept to the lit book", "self-trade prevention", "mass cancel", "handed over"),
    *("cancel on disconnect", "market protection", "the kill switch is on", "resent D", "resent UB"),
    *(f"feed {type}" for type in (140, 221, 240, 245, 505, 516, 530, 537, 900, 901)),
    # What the operator did.
    *("set_phase", "halt", "resume", "cancel_quotes", "set_volume_cap", "choose_rlp", "bust", "correct"),
    *("set_kill_switch", "set_limits", "set_protection", "list_instrument"),
    *("knock_in", "knock_out", "begin_payment", "payment after knock-out has begun"),
    *("hang_up", "shut_down", "restart", "midnight"),
)


def fresh_seeds():
    end = time.monotonic() + MINUTES * 60
    while time.monotonic() < end:
        yield random.getrandbits(32)


@pytest.mark.timeout(MINUTES * 60 + 600)  # Hypothesis may take five minutes to shrink a failure.
def test_every_invariant_holds_whatever_happens():
    reached = Counter()
    for number in fresh_seeds() if MINUTES else FIXED_SEEDS:
        run_state_machine_as_test(seed(number)(lambda: WholeVenue(reached)), settings=SETTINGS)
    print(*(f"{count:7} {name}" for name, count in sorted(reached.items())), sep="\n")
    assert [name for name in MUST_BE_REACHED if not reached[name]] == []
