"""Firing rules within limits, and the fast path. Nobody needs to read this to learn a machine."""
