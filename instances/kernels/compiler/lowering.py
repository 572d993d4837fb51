"""From typed code to LLVM's, in far fewer instructions than numba writes and LLVM would have to remove."""

from collections import Counter
from functools import partial
from typing import Any

from llvmlite import ir as llvm_ir
from numba import types
from numba.core import (
    analysis,
    callwrapper,
    cgutils,
    compiler_machinery,
    datamodel,
    ir,
    lowering,
    pythonapi,
    typed_passes,
)


class _Lower(lowering.Lower):  # type: ignore[misc]
    """For a function without reference counts."""

    def _find_singly_assigned_variable(self) -> None:
        """These variables get no place in memory. Numba spares that only to those that stay in one block.

        Otherwise each use of an argument would load the whole tuple, with all its arrays.
        """
        blocks = self.func_ir.blocks
        homes = [(own.target.name, label) for label in blocks for own in blocks[label].find_insts(ir.Assign)]
        counts = Counter(name for name, _ in homes)
        home_of = {name: label for name, label in homes if counts[name] == 1}
        dominators = analysis.compute_cfg_from_blocks(blocks).dominators()
        for label, used in analysis.compute_use_defs(blocks).usemap.items():
            for name in used & home_of.keys():  # blocks are lowered in the order of their labels
                if home_of[name] >= label or home_of[name] not in dominators.get(label, ()):
                    del home_of[name]
        self._singly_assigned_vars = set(home_of)
        self._blk_local_varmap: dict[str, Any] = {}

    def create_cpython_wrapper(self, release_gil: bool = False) -> None:
        module = self.context.create_module("wrapper")
        kind = self.call_conv.get_function_type(self.fndesc.restype, self.fndesc.argtypes)
        callee = llvm_ir.Function(module, kind, self.fndesc.llvm_func_name)
        _Wrapper(self.context, module, callee, self.fndesc, self.env, self.call_helper, release_gil).build()
        self.library.add_ir_module(module)


class _Wrapper(callwrapper.PyCallWrapper):  # type: ignore[misc]
    """What Python calls. It is chosen by the arguments' types, so it need not test each array again."""

    def build_wrapper(self, api: Any, *rest: Any) -> None:
        api.to_native_value = partial(_unboxed, api)
        super().build_wrapper(api, *rest)


def _unboxed(api: Any, kind: Any, boxed: Any) -> Any:
    builder = api.builder
    if isinstance(kind, types.Array):
        array = cgutils.alloca_once(builder, api.context.get_value_type(kind))
        status = api.numba_array_adaptor(boxed, builder.bitcast(array, api.voidptr))
        return pythonapi.NativeValue(builder.load(array), cgutils.is_not_null(builder, status))
    if isinstance(kind, types.BaseTuple):
        parts = [_unboxed(api, own, api.tuple_getitem(boxed, index)) for index, own in enumerate(kind)]
        failed = cgutils.false_bit
        for part in parts:
            failed = builder.or_(failed, part.is_error)
        return pythonapi.NativeValue(
            api.context.make_tuple(builder, kind, [own.value for own in parts]), failed
        )
    return pythonapi.PythonAPI.to_native_value(api, kind, boxed)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class LeanLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "flowshop_lean_lowering"
    lowering_class = _Lower


class _WholeTuple(datamodel.models.TupleModel):  # type: ignore[misc]
    """A named tuple that is a single argument in LLVM."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def hand_on_whole(models: Any, kind: Any) -> None:
    """Numba would take a named tuple apart into some hundred numbers at each call. Ours stay in one piece."""
    if isinstance(kind, types.NamedTuple) and kind.instance_class.__module__.startswith("flowshop."):
        models._cache[kind] = _WholeTuple(models, kind)
        for field in kind:
            hand_on_whole(models, field)
