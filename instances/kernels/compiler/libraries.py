"""LLVM's part: each kernel is optimised once, together with all its routines."""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen


class KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of a kernel. Numba's two earlier rounds serve reference counts, and it has none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class RoutineLibrary(KernelLibrary):
    """The LLVM code of a routine, which is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking. The engine gets only the variables that numba writes to."""
        self._finalize_dynamic_globals()
        self._finalized = True
        self._get_module_for_linking()
        written = [str(own) for own in self._final_module.global_variables if "NumbaEnv" in own.name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(written)))
