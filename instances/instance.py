"""`Instance`: the public class of a shop, which is its data and a way to save them.

The writers of files need only `InstanceData`, and the readers make an `Instance`. So this lies between them.
"""

import os

from flowshop.instances.instance_data import InstanceData


class Instance(InstanceData):
    """A flow shop. The keywords are the keys of the JSON format, and take lists or numpy arrays.

    An instance cannot be changed. Each field reads back as nested tuples in the user's units, or as
    None where the shop lacks it. `notices` says what had to be rounded.
    """

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the instance, in the format that the suffix names."""
        from flowshop.instances.formats.writing import write_instance

        write_instance(self, path)


def with_notices(instance: Instance, notices: list[str]) -> Instance:
    """Add what a reader has to say to the instance that it has just built. Not public."""
    vars(instance)["notices"] = (*notices, *instance.notices)
    return instance
