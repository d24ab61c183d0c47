"""The page that shows what a leak costs, and the letter that asks for an adjustment."""
