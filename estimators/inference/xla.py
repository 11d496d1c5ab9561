"""How JAX is set up, and how its compiler is asked for fast code. Importing this sets float64.

The three fast paths rest on options that are no part of JAX's promises. Each is tried before it is
used, and `wildgrid doctor` names one that is off. docs/inference.md says what each saves.
"""

import os
import re
from collections.abc import Callable
from functools import cache
from math import prod
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental.xla_metadata import set_xla_metadata
from platformdirs import user_cache_path

from wildgrid.estimators.inference.compile_cache import remove_damaged

Function = Callable[..., Any]

jax.config.update("jax_enable_x64", True)
# Each chain has its own thread, and computes in it. A pool of threads only adds waiting.
os.environ.setdefault("PJRT_NPROC", "1")
jax.config.update("jax_cpu_enable_async_dispatch", False)
if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
    jax.config.update("jax_compilation_cache_dir", str(user_cache_path("wildgrid") / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
if jax.config.values["jax_compilation_cache_dir"]:
    remove_damaged(Path(jax.config.values["jax_compilation_cache_dir"]))

# XLA's loop emitter, in place of its MLIR emitters and of calls to the YNNPACK library.
_LOOP_EMITTER = {"xla_cpu_use_fusion_emitters": False, "xla_cpu_experimental_ynn_fusion_type": ""}
# Sums in one pass. XLA would split each into a tree of padded windows.
_PLAIN_SUMS = {"xla_disable_hlo_passes": "tree_reduction_rewriter"}
_BEYOND_ONE_KERNEL = re.compile(r"stablehlo\.(while|case|if|custom_call|sort|fft|chol|triang)")


def jit(function: Function) -> Function:
    """`jax.jit` with the loop emitter and plain sums, which compile and run these models faster."""
    return jax.jit(function, compiler_options=_known_options())


def jit_as_one_kernel(function: Function) -> Function:
    """For a function of plain arithmetic that gives one array, and is called very often.

    XLA would otherwise run it as hundreds of small kernels, at up to twice the cost.
    """
    return _one_kernel(function) if _has_one_kernel() else jit(function)


def fast_paths_off() -> list[str]:
    """The names of the fast paths that this version of JAX does not have."""
    total: Any = jit(jax.numpy.sum)
    is_on = {
        "loop emitter": _LOOP_EMITTER.keys() <= _known_options().keys(),
        "plain sums": "reduce-window" not in total.lower(np.ones(9999)).compile().as_text(),
        "one kernel": _has_one_kernel(),
    }
    return [name for name in is_on if not is_on[name]]


def _one_kernel(function: Function) -> Function:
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

    return jit(merged)


def _multiplications(program: str) -> float:
    """In its products of matrices, which one kernel would make with plain loops."""
    products = re.findall(r"stablehlo\.dot_general.* : (.*)", program)
    return sum(prod(map(int, re.findall(r"(\d+)x", shapes))) ** 0.5 for shapes in products)


@cache
def _known_options() -> dict[str, Any]:
    known = {}
    for name, value in (_LOOP_EMITTER | _PLAIN_SUMS).items():
        try:
            jax.jit(lambda x: x, compiler_options={name: value})(0.0)
        except jax.errors.JaxRuntimeError:
            continue
        known[name] = value
    return known


@cache
def _has_one_kernel() -> bool:
    """Whether a gradient with a product of matrices and a scatter stays one call, and is right."""
    gradient: Any = _one_kernel(jax.grad(lambda x: (x @ x)[np.array([0, 0])].sum()))
    try:
        compiled = gradient.lower(np.eye(2)).compile()
    except jax.errors.JaxRuntimeError:
        return False
    is_one_call = re.search(r" call\(.*xla_cpu_small_call", compiled.as_text()) is not None
    return is_one_call and np.array_equal(compiled(np.eye(2)), [[4, 4], [0, 0]])
