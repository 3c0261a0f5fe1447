"""How trouble and results are told: a one-line error, text that is safe to show, and JUnit XML."""
