"""Where work runs, what is kept of it, and how results replace earlier ones.

All parallel work is a list of calls handed to a `concurrent.futures.Executor`. Only `pools` and `cluster`
make one.
"""
