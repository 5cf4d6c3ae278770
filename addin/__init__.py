"""The hosts' own files: VBA, ribbon, LibreOffice component, xlwings Lite."""
