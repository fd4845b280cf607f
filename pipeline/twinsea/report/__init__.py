"""report.html: the page, its figures and its words. It shows tables, and computes none."""
