"""The passes that a function goes through."""

from typing import Any

from numba.core import compiler, typed_passes, untyped_passes

from flowshop.instances.kernels.compiler.inference import RememberingContext, SimplifyCalls
from flowshop.instances.kernels.compiler.libraries import KernelLibrary, RoutineLibrary
from flowshop.instances.kernels.compiler.lowering import LeanLowering, hand_on_whole

# For features that we do not use.
_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
)
# For what needs memory of its own: lists, expressions on whole arrays, and freeing each after its last use.
_ALLOCATING_PASSES = (
    untyped_passes.InlineClosureLikes,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
    typed_passes.IRLegalization,
)


class ProgramCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """For a function that may allocate."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        for kind in state.args:
            hand_on_whole(state.targetctx.data_model_manager, kind)
        state.typingctx = RememberingContext(state.typingctx)
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.add_pass_after(SimplifyCalls, untyped_passes.IRProcessing)
        passes.passes = [
            (self.in_place_of(own), summary) for own, summary in passes.passes if self.needs(own)
        ]
        passes.finalize()
        return [passes]

    def needs(self, step: type) -> bool:
        return step not in _UNUSED_PASSES

    def in_place_of(self, step: type) -> type:
        return step


class KernelCompiler(ProgramCompiler):
    """For a function that Python calls, and that does not allocate."""

    library: type = KernelLibrary

    def define_pipelines(self) -> list[Any]:
        self.state.library = self.library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()

    def needs(self, step: type) -> bool:
        return super().needs(step) and step not in _ALLOCATING_PASSES

    def in_place_of(self, step: type) -> type:
        return LeanLowering if step is typed_passes.NativeLowering else step


class RoutineCompiler(KernelCompiler):
    """For a function that only kernels call. It gets no machine code of its own."""

    library = RoutineLibrary
