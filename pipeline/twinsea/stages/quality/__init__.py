"""The tests that `stages.qc` applies to records. docs/method.md gives the reason for each."""
