"""A draft is a named change to a utility's timeline. These modules edit and publish one."""
