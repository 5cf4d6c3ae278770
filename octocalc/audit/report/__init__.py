"""What the audit writes."""
