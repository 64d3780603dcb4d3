"""Machine code in the user's cache: a file for each entry point, checked before it is loaded."""

import hashlib
import pickle
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from mga.storage import cache_folder, save_in_cache

_DIGEST_BYTES = hashlib.sha256().digest_size


def path_of(name: str) -> Path:
    return cache_folder() / "kernels" / f"{name}.code"


def save(path: Path, result: Any) -> None:
    """Save the code, unless it holds an address of this process, which no other could use."""
    if not result.library.has_dynamic_globals and not result.lifted:
        content = serialize.dumps(result._reduce())
        save_in_cache(path, hashlib.sha256(content).digest() + content)


def read(path: Path) -> bytes | None:
    """The stored code, or None if the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def load(path: Path) -> Any:
    if (content := read(path)) is None:
        return None
    with global_compiler_lock:
        cpu_target.target_context.refresh()
        try:
            return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(content))
        except (ImportError, AttributeError):  # It names a class of a module that is gone.
            return None
