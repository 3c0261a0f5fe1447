"""The one description of the FIX 4.2 dialect."""
