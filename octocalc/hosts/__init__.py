"""Building, installing and serving the Excel and LibreOffice add-ins."""
