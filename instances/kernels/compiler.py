"""Savings on numba's way of compiling, which users wait for at the first solve of each kind of shop.

1. Code for a table that the shop lacks is dropped before it is typed, and so are the routines that it calls.
2. A routine gets no machine code of its own. It is optimised once, inside the kernel that calls it.
3. A named tuple is handed on as one value. Numba would take it apart into some hundred numbers at each call.
4. The passes for features that kernels do not use are left out.
"""

from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import (
    codegen,
    compiler,
    compiler_machinery,
    datamodel,
    ir,
    ir_utils,
    untyped_passes,
)

DECIDED_WHEN_COMPILING = "present"  # the name of the test in `lanes` for a table that is not None
_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _DecidePresence(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Replace `present(argument.field)` by its answer, so that numba prunes the other branch."""

    _name = "flowshop_decide_presence"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for kind in state.args:
            _hand_on_whole(state.targetctx.data_model_manager, kind)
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


class _WholeTuple(datamodel.models.TupleModel):  # type: ignore[misc]
    """A named tuple that is a single argument in LLVM."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def _hand_on_whole(models: Any, kind: Any) -> None:
    """Only our own tuples are touched, so that other code in the process is compiled as before."""
    if isinstance(kind, types.NamedTuple) and kind.instance_class.__module__.startswith("flowshop."):
        models._cache[kind] = _WholeTuple(models, kind)
        for field in kind:
            _hand_on_whole(models, field)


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
        passes.passes = [(own, summary) for own, summary in passes.passes if own not in _UNUSED_PASSES]
        passes.finalize()
        return [passes]


class RoutineCompiler(KernelCompiler):
    """For a function that only kernels call."""

    def define_pipelines(self) -> list[Any]:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
