"""The modules that are written in C. `make test-compiled` runs these."""

import subprocess
import sys
from random import Random

import pytest

from fuzz.codec import codec
from tests.test_build import IS_COMPILED
from venuewire.fix.codec import cut, plain

pytestmark = pytest.mark.skipif(not IS_COMPILED, reason="only `make test-compiled` has extensions")


def test_a_compiled_build_uses_its_own_codec():
    assert cut is not plain.cut


@pytest.mark.parametrize("seeds", [range(first, first + 300) for first in (0, 300)])
def test_the_two_forms_of_the_codec_agree(seeds):
    for seed in seeds:
        codec(Random(seed).randbytes(1_000))


@pytest.mark.skipif(sys.platform != "linux", reason="the allocator is Linux's")
def test_the_allocator_keeps_what_is_alive_and_gives_back_the_rest(tmp_path):
    script = """
import pathlib, random
from venuesim.runtime import allocator

def resident():
    return int(pathlib.Path("/proc/self/statm").read_text().split()[1])

older = [bytearray(b"%d" % number) for number in range(1_000)]
assert allocator.install()
start, dice = resident(), random.Random(1)
blocks = [bytearray([number % 251]) * dice.randrange(600) for number in range(200_000)]
for block in dice.sample(blocks, 20_000):
    block += block[:1] * dice.randrange(600)
    del block[dice.randrange(len(block) + 1):]
for block in older:
    block *= 20
assert all(block == bytes([number % 251]) * len(block) for number, block in enumerate(blocks))
peak, kept, blocks = resident(), blocks[::2_510], None
allocator.trim()
assert resident() - start < (peak - start) / 2
assert not any(map(any, kept)) and not any(any(bytes(size)) for size in range(600))
assert older == [b"%d" % number * 20 for number in range(1_000)]
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
