"""Two savings on numba's way of compiling, which users wait for at the first solve of each kind of shop.

1. Code for a table that the shop lacks is dropped before it is typed, and so are the routines that it calls.
2. A routine gets no machine code of its own. It is optimised once, inside the kernel that calls it.
"""

from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import codegen, compiler, compiler_machinery, ir, ir_utils, untyped_passes

DECIDED_WHEN_COMPILING = "present"  # the name of the test in `lanes` for a table that is not None


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _DecidePresence(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Replace `present(argument.field)` by its answer, so that numba prunes the other branch."""

    _name = "flowshop_decide_presence"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        for block in function.blocks.values():
            for statement in block.find_insts(ir.Assign):
                call = statement.value
                if not isinstance(call, ir.Expr) or call.op != "call":
                    continue
                callee = ir_utils.guard(ir_utils.get_definition, function, call.func)
                is_test = isinstance(callee, ir.Global) and callee.name == DECIDED_WHEN_COMPILING
                if is_test and (kind := _type_of(state, call.args[0])):
                    statement.value = ir.Const(kind != types.none, call.loc)
        function._definitions = ir_utils.build_definitions(function.blocks)
        return True


def _type_of(state: Any, variable: Any) -> Any:
    """The type of an argument, or of a field of one. None for any other variable."""
    source = ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)
    if isinstance(source, ir.Arg):
        return state.args[source.index]
    if isinstance(source, ir.Expr) and source.op == "getattr":
        owner = _type_of(state, source.value)
        if isinstance(owner, types.BaseNamedTuple):
            return owner[owner.fields.index(source.attr)]
    return None


class _LinkedOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of a routine, which is only ever linked into its callers."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking. The engine gets only the variables that numba writes to."""
        self._finalize_dynamic_globals()
        self._finalized = True
        self._get_module_for_linking()
        written = [str(own) for own in self._final_module.global_variables if "NumbaEnv" in own.name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(written)))


class KernelCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """For a function that Python calls."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_DecidePresence, untyped_passes.IRProcessing)
        passes.finalize()
        return [passes]


class RoutineCompiler(KernelCompiler):
    """For a function that only kernels call."""

    def define_pipelines(self) -> list[Any]:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
