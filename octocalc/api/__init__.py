"""The Python interface: the worksheet functions, with pandas objects in place of ranges."""

from octocalc.api.assessment import VpaResult, vpa
from octocalc.api.functions import plain_function

__all__ = ["VpaResult", "plain_function", "vpa"]
