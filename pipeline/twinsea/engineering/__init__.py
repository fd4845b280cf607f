"""Answers from finished records."""
