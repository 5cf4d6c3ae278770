"""The OCTO_ declarations."""
