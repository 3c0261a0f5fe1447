class VenueError(Exception):
    """The venue cannot start or go on. The text is one line that names the setting or the file at fault."""
