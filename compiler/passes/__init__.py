"""Walks over terms that more than one notation or machine needs."""
