"""What both ends of a wire need: the FIX dialect and the layouts of the feed."""
