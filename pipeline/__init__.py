"""From a study file to maps."""
