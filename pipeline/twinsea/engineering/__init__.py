"""Answers from finished records: workability, the site's climate, return values and design seas."""
