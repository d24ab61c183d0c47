"""Revenue for a year of real bills, under any rates: for the council, and for the command."""
