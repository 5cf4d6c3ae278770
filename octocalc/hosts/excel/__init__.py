"""The add-in for Excel on Windows."""

from octocalc.moved import forward

__getattr__ = forward(__name__)
