"""Seeded stand-ins for records that are not public. Each file carries the mark of its origin."""
