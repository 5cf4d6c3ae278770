"""The extension for LibreOffice Calc."""

from octocalc.moved import forward

__getattr__ = forward(__name__)
