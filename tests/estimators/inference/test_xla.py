import os
import subprocess
import sys

import pytest

from wildgrid.estimators.inference import xla

COMPILE = """
from wildgrid.estimators.inference import xla
print(xla.jit(lambda x: 6 * x)(7))
"""


def test_the_tested_jax_has_every_fast_path():
    assert xla.fast_paths_off() == []


@pytest.mark.slow
def test_a_truncated_entry_of_the_compile_cache_is_replaced(tmp_path):
    def run():
        settings = {
            "JAX_COMPILATION_CACHE_DIR": str(tmp_path),
            "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
        }
        command = [sys.executable, "-W", "error::UserWarning", "-c", COMPILE]
        return subprocess.check_output(command, env=os.environ | settings, text=True).strip()

    assert run() == "42"
    entries = list(tmp_path.glob("*-cache"))
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:100])
    assert run() == "42"
    assert entries and all(entry.stat().st_size > 100 for entry in entries)
