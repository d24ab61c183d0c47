"""Calculate your sewer bill: the winter bills in, and the bill step by step."""
