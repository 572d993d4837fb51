"""The flows: how jobs pass from stage to stage. Nothing heavy is imported here."""

from typing import NamedTuple


class Flow(NamedTuple):
    name: str
    jobs_may_wait: bool = True  # otherwise an operation starts at the moment when its job arrives
    has_buffers: bool = True  # otherwise a job that waits does so on its last machine, and blocks it
    machines_may_idle: bool = True  # otherwise an operation starts at the moment when its machine is ready

    @property
    def is_free(self) -> bool:
        """Is there no rule beyond the routes and the machines' capacity?"""
        return self.jobs_may_wait and self.has_buffers and self.machines_may_idle

    def __str__(self) -> str:
        return self.name


BUFFERED = Flow("buffered")
NO_WAIT = Flow("no-wait", jobs_may_wait=False)
BLOCKING = Flow("blocking", has_buffers=False)
NO_IDLE = Flow("no-idle", machines_may_idle=False)

FLOWS = {flow.name: flow for flow in (BUFFERED, NO_WAIT, BLOCKING, NO_IDLE)}
