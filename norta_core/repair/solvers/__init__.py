"""The numerical methods behind the repairs."""
