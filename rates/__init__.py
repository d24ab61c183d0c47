"""A utility's ordinance: its rules, how they are stored, and how they calculate a bill."""
