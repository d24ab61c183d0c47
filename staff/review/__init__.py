"""What a change to the rates would do, for a person to judge before it is published."""
