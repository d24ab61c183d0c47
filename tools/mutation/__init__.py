"""Do the tests notice what breaks? `make mutation` makes small faults and reports the unnoticed."""
