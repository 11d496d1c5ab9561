"""A simulated prefecture, written as ordinary files, whose truth is known."""
