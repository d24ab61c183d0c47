"""What an ordinance says: its rules, their storage, and the bill that they give."""
