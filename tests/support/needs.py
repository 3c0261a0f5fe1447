"""What a test needs of the machine. CI has it all, so nothing may skip there."""

import os

import pytest


def require(is_met, reason):
    if not is_met:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
