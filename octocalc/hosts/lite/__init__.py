"""xlwings Lite, for Mac and web Excel."""
