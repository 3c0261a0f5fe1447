"""The web console: static files that drive the control API from a browser."""
