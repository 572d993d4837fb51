"""Before and during type inference: less code to type, and each question answered once."""

import operator
from typing import Any

from numba import types
from numba.core import compiler_machinery, ir, ir_utils
from numba.extending import intrinsic

DECIDED_WHEN_COMPILING = "present"  # the name of the test in `lanes` for a table that is not None


def _extreme(relation: Any) -> Any:
    """Python's choice between two numbers: the second only if it stands in this relation to the first."""

    def choose(typing: Any, first: Any, second: Any) -> Any:
        kind = typing.unify_types(first, second)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = context.get_function(relation, types.boolean(kind, kind))
            return builder.select(compare(builder, values[::-1]), *values[::-1])

        return (kind(kind, kind), emit) if isinstance(kind, types.Number | types.Boolean) else None

    return intrinsic(choose)


def _whole(_: Any, number: Any) -> Any:
    """`int`, which leaves an integer in its width."""
    kind = number if isinstance(number, types.Integer) else types.intp
    return kind(number), lambda context, builder, _, values: context.cast(builder, values[0], number, kind)


# By name and count of arguments. Numba compiles a whole function for each of these, for each set of types.
_BUILT_IN = {
    ("min", 2): _extreme(operator.lt),
    ("max", 2): _extreme(operator.gt),
    ("int", 1): intrinsic(_whole),
}


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class SimplifyCalls(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Replace `present(argument.field)` by its answer, and `min`, `max` and `int` by a few instructions.

    Numba then drops the code for a table that the shop lacks before it is typed, with the routines it calls.
    """

    _name = "flowshop_simplify_calls"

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
                if not isinstance(callee, ir.Global):
                    continue
                if callee.name == DECIDED_WHEN_COMPILING and (kind := _type_of(state, call.args[0])):
                    statement.value = ir.Const(kind != types.none, call.loc)
                elif getattr(callee.value, "__module__", None) == "builtins":
                    callee.value = _BUILT_IN.get((callee.name, len(call.args)), callee.value)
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


class RememberingContext:
    """Numba's typing context for one function. Inference asks about every call again in each round."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signatures: dict[object, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, kinds: Any, named: Any) -> Any:
        question = function, tuple(kinds), tuple(dict(named).items())
        if self._signatures.get(question) is None:
            self._signatures[question] = self._context.resolve_function_type(function, kinds, named)
        return self._signatures[question]
