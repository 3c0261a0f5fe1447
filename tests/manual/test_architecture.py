"""The market model of the architecture page, added to a copy of the source as the page says."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.manual import DOCS, blocks

RELEASED = str(Path(__file__).resolve().with_name("released-model.md"))
SOURCE = ["config", "exchange", "gateway", "marketdata", "venuesim", "venuewire"]


def apply(diff, root):
    heading, _, hunks = diff.partition("\n")
    file = root / heading.removeprefix("--- ")
    text = file.read_text(encoding="utf-8")
    for hunk in hunks.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        assert text.count(old) == 1, f"{heading} does not have these lines once:\n{old}"
        text = text.replace(old, new)
    file.write_text(text, encoding="utf-8")


@pytest.mark.parametrize("page", ["architecture.md", RELEASED], ids=["today", "released"])
def test_the_example_model_trades_over_fix_and_on_the_feed(tmp_path, page):
    for folder in SOURCE:
        shutil.copytree(DOCS.parent / folder, tmp_path / folder)
    model, test = blocks(page, "python")
    (tmp_path / "exchange/periodic.py").write_text(model, encoding="utf-8")
    (tmp_path / "test_periodic.py").write_text(test, encoding="utf-8")
    for diff in blocks(page, "diff"):
        apply(diff, tmp_path)

    result = subprocess.run(
        [sys.executable, "-m", "pytest", "test_periodic.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "1 passed" in result.stdout and result.returncode == 0, result.stdout + result.stderr
