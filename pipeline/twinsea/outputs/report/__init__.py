"""report.html: the answer in a few sentences, then the figures and tables behind it."""
