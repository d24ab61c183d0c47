"""What residents ask next. Each answer runs the engine again with one thing changed."""
