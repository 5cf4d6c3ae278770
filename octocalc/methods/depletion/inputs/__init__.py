"""Tables to checked inputs."""

from octocalc.methods.depletion.inputs.clock import Clock
from octocalc.methods.depletion.inputs.seasons import Fishing, read_fishing

__all__ = ["Clock", "Fishing", "read_fishing"]
