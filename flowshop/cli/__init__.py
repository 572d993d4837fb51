"""The `flowshop` command. It starts in `entry`, and installed scripts reach that as `flowshop.cli:run`."""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["main", "run"]

if TYPE_CHECKING:
    from flowshop.cli.entry import main, run
else:

    def __getattr__(name: str) -> Any:
        """Import on first use, since every module of the command is imported through this one."""
        if name in __all__:
            return getattr(importlib.import_module("flowshop.cli.entry"), name)
        raise AttributeError(f"module 'flowshop.cli' has no attribute {name!r}")
