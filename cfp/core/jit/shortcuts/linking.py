"""Links and optimises a kernel once, as a whole.

numba links and optimises each callee and makes machine code of it, only to do it all again as part
of each caller.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary


class _Library(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any
    _linking_libraries: list[Any]

    def _optimize_functions(self, module: Any) -> None:
        """The kernel's pass over the whole module does this too."""
        module.data_layout = self._codegen._data_layout  # noqa: SLF001


class CalleeLibrary(_Library):
    """It keeps its `code` as it is, and the libraries that this `needs`, for a kernel to link."""

    def finalize(self) -> None:
        self.code = self._final_module
        self.needs = self._linking_libraries
        # The engine needs only the variables that numba sets.
        variables = (each for each in self.code.global_variables if "NumbaEnv" in each.name)
        self._final_module = binding.parse_assembly("\n".join(map(str, variables)))
        self._finalize_final_module()


class KernelLibrary(_Library):
    def add_ir_module(self, module: Any) -> None:
        """The wrapper that unpacks Python's arguments is long, and optimising it would compile
        the kernel a second time inside it. It runs once in milliseconds, so it is left as it is."""
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        """Link each callee once, however many call it. numba then links its own functions."""
        waiting = self._linking_libraries
        self._linking_libraries = []
        linked = set()
        names = []
        while waiting:
            library = waiting.pop()
            if not isinstance(library, CalleeLibrary):
                self._linking_libraries.append(library)
            elif library not in linked:
                linked.add(library)
                waiting += library.needs
                names += [each.name for each in library.code.functions if _is_exported(each)]
                self._final_module.link_in(library.code, preserve=True)
        # LLVM may then drop those that it has inlined.
        for name in names:
            self._final_module.get_function(name).linkage = "linkonce_odr"
        super().finalize()

    def _optimize_final_module(self) -> None:
        """Without numba's first pass, which is for the reference counts that kernels lack."""
        passes = self._codegen._module_pass_manager()  # noqa: SLF001
        if isinstance(passes, tuple):
            manager, builder = passes
            manager.run(self._final_module, builder)
        else:  # before LLVM's new pass manager
            passes.run(self._final_module)


def _is_exported(function: Any) -> bool:
    return bool(not function.is_declaration and function.linkage == binding.Linkage.external)
