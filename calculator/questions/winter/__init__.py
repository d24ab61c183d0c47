"""The page that shows what this winter's water use will cost over the following year."""
