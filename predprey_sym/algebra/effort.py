"""How hard to try. Limits count work, so that an answer does not depend on the load of the machine."""

from __future__ import annotations

# GLANCE never calls z3; BRIEF suits questions whose answer is only a convenience.
GLANCE, BRIEF, FULL = 0, 1, 2
# The processor time for one claim that the limits of FULL are made for.
DEFAULT_SECONDS = 60.0
# z3 counts its work in 32 bits.
_MOST_PATIENCE = 200.0
_patience = 1.0


def patience_for(seconds: float) -> float:
    """A longer time limit raises the limits on work in proportion. A shorter one only stops the work sooner."""
    return min(max(1.0, seconds / DEFAULT_SECONDS), _MOST_PATIENCE)


def set_patience(patience: float) -> None:
    """For a process that has not yet answered anything, since answers are cached."""
    global _patience
    _patience = patience


def stretch(effort: int) -> float:
    """The factor on each limit of this effort."""
    return _patience if effort == FULL else 1.0
