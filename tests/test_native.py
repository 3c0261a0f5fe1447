"""The modules that are written in C. `make test-compiled` runs these."""

import struct
import subprocess
import sys
from random import Random

import pytest

from fuzz.codec import codec
from tests.test_build import IS_COMPILED
from venuewire.fix.codec import cut, plain
from venuewire.optiq.packing import packer

pytestmark = pytest.mark.skipif(not IS_COMPILED, reason="only `make test-compiled` has extensions")


def test_a_compiled_build_uses_its_own_codec():
    assert cut is not plain.cut


@pytest.mark.parametrize("seeds", [range(first, first + 300) for first in (0, 300)])
def test_the_two_forms_of_the_codec_agree(seeds):
    for seed in seeds:
        codec(Random(seed).randbytes(1_000))


@pytest.mark.parametrize("code", [*"bBHiIqQ", "0s", "3s"])
def test_the_sbe_packer_agrees_with_struct_on_every_edge(code):
    edges = [
        sign * 2**bits + step
        for sign in (1, -1)
        for bits in (0, 7, 8, 15, 16, 31, 32, 63, 64)
        for step in (-1, 0)
    ]

    def outcome(pack, *values):
        try:
            return pack(*values)
        except struct.error as error:
            return str(error)

    ours, theirs = packer(f"B{code}H"), struct.Struct(f"<B{code}H").pack
    assert ours.__self__ != theirs.__self__
    for value in [*edges, True, 1.0, None, "a", b"", b"ab", b"abc", b"abcd", bytearray(b"a")]:
        assert outcome(ours, 1, value, 2) == outcome(theirs, 1, value, 2)
    assert outcome(ours, 1) == outcome(theirs, 1)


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
