"""How JAX is set up, and how its compiler is asked for fast code. Importing this sets float64."""

import os
import re
from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

import jax
import numpy as np
from jax.experimental.xla_metadata import set_xla_metadata
from platformdirs import user_cache_path

Function = Callable[..., Any]
_BEYOND_ONE_KERNEL = re.compile(r"stablehlo\.(while|case|if|custom_call|sort|fft|chol|triang)")

jax.config.update("jax_enable_x64", True)
# Each chain has its own thread, and computes in it. A pool of threads only adds waiting.
os.environ.setdefault("PJRT_NPROC", "1")
jax.config.update("jax_cpu_enable_async_dispatch", False)
if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
    jax.config.update("jax_compilation_cache_dir", str(user_cache_path("wildgrid") / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)

_OLDER_GENERATOR = {"xla_cpu_use_fusion_emitters": False}


def jit(function: Function) -> Function:
    """XLA's older code generator compiles and runs these models faster, where it still exists."""
    return _older(function) if _works(_older) else jax.jit(function)


def jit_as_one_kernel(function: Function) -> Function:
    """For a function of plain arithmetic that gives one array, and is called very often.

    XLA would run it as hundreds of small kernels in a thread of its own, at twice the cost or more.
    """
    return _merged(function) if _works(_merged) else jit(function)


def _older(function: Function) -> Function:
    return jax.jit(function, compiler_options=_OLDER_GENERATOR)


def _merged(function: Function) -> Function:
    @jax.jit
    def inner(*arrays: jax.Array) -> Any:
        # XLA aborts the process if it finds an argument of the kernel needless, such as an index
        # into an array of one. So each has a say, which is far too small to count.
        return function(*arrays) + sum(1e-300 * (a.ravel()[:1] == 0).sum() for a in arrays)

    def merged(*arrays: jax.Array) -> Any:
        shapes = (jax.ShapeDtypeStruct(array.shape, array.dtype) for array in arrays)
        program = inner.lower(*shapes).as_text()
        is_heavy = _multiplications(program) > 100 * max(arrays[0].size, 3000)
        if is_heavy or _BEYOND_ONE_KERNEL.search(program):
            return inner(*arrays)
        return set_xla_metadata(inner(*arrays), xla_cpu_small_call="true", inlineable="false")

    options = _OLDER_GENERATOR | {"xla_cpu_experimental_ynn_fusion_type": ""}
    return jax.jit(merged, compiler_options=options)


def _multiplications(program: str) -> float:
    """In its products of matrices, which one kernel would make with plain loops."""
    products = re.findall(r"stablehlo\.dot_general.* : (.*)", program)
    return sum(prod(map(int, re.findall(r"(\d+)x", shapes))) ** 0.5 for shapes in products)


@cache
def _works(compiler: Callable[[Function], Function]) -> bool:
    """These options are no part of JAX's promises, so each is tried first."""
    try:
        slope = compiler(jax.grad(lambda x: (x @ x)[np.array([0, 0])].sum()))(np.eye(2))
    except jax.errors.JaxRuntimeError:
        return False
    return np.array_equal(slope, [[4, 4], [0, 0]])
