"""What the questions share: a case with one thing changed, its year, and its doubts."""
