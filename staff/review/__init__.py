"""What a schedule would change, for a person to judge before it is published."""
