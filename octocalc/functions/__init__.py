"""The registry and the OCTO_ declarations, a file a topic."""
