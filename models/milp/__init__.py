"""The MILPs in Pyomo: by position for permutation shops, and that of Xuan et al. for all others."""

from flowshop.instances.runtime.host import keeping_start_method_open

with keeping_start_method_open():  # Pyomo makes such a lock when it is imported
    import pyomo.environ  # noqa: F401
