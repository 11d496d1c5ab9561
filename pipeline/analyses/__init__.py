"""The analyses that a study file can ask for."""
