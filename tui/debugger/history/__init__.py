"""The timeline, and what is looked up in it: calls, backtraces and origins."""
