"""From landed tonnes and grades to catch at age; growth and M."""
