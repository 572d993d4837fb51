"""An engine as the layers above see it: a name, the shops that it takes, and code that is loaded late.

Numba and the solvers take seconds to import. So each layer lists its engines in a module that imports
nothing heavy, and each entry imports its own code when it first runs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from flowshop.instances.runtime.clock import startup
from flowshop.instances.traits import Trait

if TYPE_CHECKING:
    from flowshop.instances.runtime.context import EngineContext
    from flowshop.instances.shop import Shop

EngineFunction: TypeAlias = "Callable[[Shop, EngineContext], None]"


class EngineCode(NamedTuple):
    run: EngineFunction  # reports schedules and bounds to its context, until that is over
    parameters: type | None = None  # a dataclass of what users may set


class Engine:
    """Calling it runs it."""

    def __init__(
        self, name: str, summary: str, needs: tuple[Trait, ...], import_code: Callable[[], EngineCode]
    ) -> None:
        self.name = name
        self.summary = summary
        self.needs = needs
        self._import_code = import_code

    def lacks(self, shop: Shop) -> list[Trait]:
        """The traits that it needs and the shop does not have."""
        return [trait for trait in self.needs if not trait(shop)]

    def takes(self, shop: Shop) -> bool:
        return not self.lacks(shop)

    def load(self) -> EngineCode:
        """Import its code, off the clock."""
        with startup:
            return self._import_code()

    def __call__(self, shop: Shop, context: EngineContext) -> None:
        if lacking := self.lacks(shop):
            raise AssertionError(f"{self.name} needs {lacking[0].description}")
        self.load().run(shop, context)


def engine(summary: str, *, needs: tuple[Trait, ...] = ()) -> Callable[[Callable[[], EngineCode]], Engine]:
    """Declare an engine, by a function of its name that imports its code."""
    return lambda load: Engine(load.__name__, summary, needs, load)
