"""What a run writes, and what is made from a finished one."""
