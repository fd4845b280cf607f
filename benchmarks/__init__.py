"""`make bench`: speed as ratios within one run, and accuracy on simulated seas with known truth."""
