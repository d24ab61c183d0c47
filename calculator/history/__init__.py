"""From a usage history, in whatever layout, to the winter bills that a utility counts."""
