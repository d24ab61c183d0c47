"""The reading of an uploaded usage history, in any layout, into the winter bills that count."""
