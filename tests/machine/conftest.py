import pytest

pytest.register_assert_rewrite(
    *(f"tests.machine.{module}" for module in ("blotter", "invariants", "member", "rules", "twins", "world"))
)
