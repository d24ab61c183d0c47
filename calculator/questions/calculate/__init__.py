"""The front page, which calculates a sewer bill from the winter's water bills."""
