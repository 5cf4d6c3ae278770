"""octocalc inside LibreOffice Calc. It reads and writes cells; the worker does all the rest."""
