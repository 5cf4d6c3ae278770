"""What the audit writes."""

from octocalc.moved import forward

__getattr__ = forward(__name__)
