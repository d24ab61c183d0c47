"""Words that the readers and the pages share."""
