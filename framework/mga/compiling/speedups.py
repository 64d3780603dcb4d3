"""Two changes to numba that make it compile faster. Both apply only while mga is compiling.

`deferring` optimises each entry point once. numba would turn every function into machine code by
itself, and then optimise it again within each of its callers. Only an entry point's machine code is
ever run, so here the other functions keep their LLVM code until an entry point gathers them.

`quick_flags` speeds up comparing compiler flags. numba compares them for each overload that it
tries, and reads some thirty properties to do so, which takes about a seventh of its time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

# The Python objects that functions refer to, by symbol, until there is machine code to hold them.
_environments: dict[str, Any] = {}
_DEFAULT_FLAGS = Flags().values()


class DeferredLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One function's code, which is linked and emitted only when something asks to run it."""

    is_emitted = False

    def finalize(self) -> None:
        for library in self._linking_libraries:
            self._reload_init.update(library._reload_init)
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        if not self.is_emitted and name not in self._own_functions():
            return 0  # numba asks for a Python wrapper, which only entry points have.
        self.emit()
        return int(super().get_pointer_to_function(name))

    def emit(self) -> None:
        if self.is_emitted:
            return
        own, module = self._own_functions(), self._final_module
        for library in sorted(self._dependencies(), key=_is_emitted):
            code = (
                library._get_module_for_linking() if _is_emitted(library) else library._final_module
            )
            module.link_in(code, preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        self._optimize_final_module()
        self._finalize_final_module()
        for variable in module.global_variables:
            if variable.name in _environments:
                JITCPUCodegen.set_env(self._codegen, variable.name, _environments[variable.name])

    def _get_module_for_linking(self) -> Any:
        """Emit first, for code that numba compiles later and that calls one of our functions."""
        self.emit()
        return super()._get_module_for_linking()

    def _optimize_functions(self, module: Any) -> None:
        """Run only the passes that shrink the code, which is copied into several entry points."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _finalize_final_module(self) -> None:
        self.is_emitted = True
        super()._finalize_final_module()

    def _own_functions(self) -> set[str]:
        return {function.name for function in self.get_defined_functions()}

    def _dependencies(self) -> list[Any]:
        found = dict.fromkeys(self._linking_libraries)
        waiting = list(found)
        for library in waiting:
            for linked in () if _is_emitted(library) else library._linking_libraries:
                if linked not in found:
                    found[linked] = None
                    waiting.append(linked)
        return waiting


def _is_emitted(library: Any) -> bool:
    return bool(getattr(library, "is_emitted", True))


@contextmanager
def deferring() -> Iterator[None]:
    """Make numba create deferred libraries. Its lock keeps other threads from compiling."""
    codegen = cpu_target.target_context.codegen()

    def set_env(symbol: str, environment: Any) -> None:
        _environments[symbol] = environment
        if codegen._engine.is_symbol_defined(symbol):
            JITCPUCodegen.set_env(codegen, symbol, environment)

    with global_compiler_lock:
        cpu_target.target_context.refresh()  # Let numba compile its own runtime in the usual way.
        codegen._library_class, codegen.set_env = DeferredLibrary, set_env
        try:
            yield
        finally:
            del codegen._library_class, codegen.set_env


def _values(flags: Any) -> dict[str, Any]:
    values: dict[str, Any] = _DEFAULT_FLAGS | flags._values
    return values


@contextmanager
def quick_flags() -> Iterator[None]:
    usual, Flags.values = Flags.values, _values
    try:
        yield
    finally:
        Flags.values = usual
