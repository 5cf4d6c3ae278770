"""xlwings Lite, for Mac and web Excel."""

from octocalc.moved import forward

__getattr__ = forward(__name__)
