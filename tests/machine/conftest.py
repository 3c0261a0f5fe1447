import pytest

pytest.register_assert_rewrite(
    *(
        f"tests.machine.{module}"
        for module in ("blotter", "invariants", "listener", "member", "rules", "twins", "world")
    )
)
