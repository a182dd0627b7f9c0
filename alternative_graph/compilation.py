"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """For code that only other kernels call, and that allocates nothing."""
    return _internal(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """For code that only other kernels call, and that makes arrays."""
    return _internal(function, _nrt=True)


def entry_point(function: Function) -> Function:
    """For a kernel that Python calls. Its compiled code, callees included, is kept on disk."""
    return _cached(function, _nrt=False)


def allocating_entry_point(function: Function) -> Function:
    """For an entry point that makes arrays of its own."""
    return _cached(function, _nrt=True)


def _internal(function: Function, **options: bool) -> Function:
    jit = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", **options)
    compiled: Any = jit(function)
    if compiled is not function:
        # One signature a kernel: numba would compile it again for each constant and each int32.
        template = compiled.get_call_template
        compiled.get_call_template = lambda kinds, named: template(tuple(map(_wide, kinds)), named)
    return cast(Function, compiled)


def _wide(kind: numba.types.Type) -> numba.types.Type:
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


def _cached(function: Function, **options: bool) -> Function:
    # numba reads its global setting while decorating; other users of numba keep theirs.
    settings: Any = numba.config
    theirs, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
    try:
        jit = numba.njit(cache=True, no_cfunc_wrapper=True, error_model="numpy", **options)
        return cast(Function, jit(function))
    finally:
        settings.CACHE_DIR = theirs


@cache
def cache_folder() -> Path:
    """A writable folder for exactly these sources, as numba misses edits to a callee's file."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{package} {sys.version} {numba.__version__}".encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    preferred = os.environ.get("RAILCOORD_CACHE") or platformdirs.user_cache_dir("railcoord")
    folder = Path(preferred, f"{platform.machine()}-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # numba unpickles its cache, so the fallback must be a folder that nobody else can fill.
        return Path(tempfile.mkdtemp(prefix="railcoord-"))
    return folder
