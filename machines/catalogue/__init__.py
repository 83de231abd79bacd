"""Finding, loading, choosing and checking machines."""
