"""Arrays in, estimates out: one subpackage for each model."""
