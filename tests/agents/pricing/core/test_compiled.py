"""The cache of machine code."""

import runpy

import numba
import pytest

from agents.pricing.core import compiled

KERNEL = """
from agents.pricing.core.compiled import compiled

@compiled
def times(number):
    return {factor} * number
"""
DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:2000] + bytes([content[2000] ^ 1]) + content[2001:],
}


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Loads the kernel as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def load(factor=2):
        compiled._digest.cache_clear()
        compiled._say_once.cache_clear()
        (tmp_path / "kernel.py").write_text(KERNEL.format(factor=factor))
        return runpy.run_path(str(tmp_path / "kernel.py"))["times"]

    return load


def test_only_the_first_use_compiles_and_it_says_so(fresh_kernel, caplog):
    assert fresh_kernel()(21) == 42
    assert "Compiling" in caplog.text
    caplog.clear()
    again = fresh_kernel()
    assert again(21) == 42
    assert again.stats.cache_hits and not caplog.text


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_heals(fresh_kernel, tmp_path, damage):
    fresh_kernel()(21)
    (file,) = tmp_path.rglob("*.nb?")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    second, third = fresh_kernel(), fresh_kernel()
    assert second(21) == third(21) == 42
    assert not second.stats.cache_hits and third.stats.cache_hits


def test_changed_source_is_compiled_again_and_the_old_code_removed(fresh_kernel, tmp_path):
    fresh_kernel(2)(21)
    assert fresh_kernel(3)(21) == 63
    assert len(list(tmp_path.rglob("*.nb?"))) == 1


def test_it_compiles_when_no_folder_can_hold_the_cache(fresh_kernel, monkeypatch, caplog):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert fresh_kernel()(21) == 42
    assert "NUMBA_CACHE_DIR" in caplog.text
