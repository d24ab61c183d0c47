"""What city staff do, inside the Django admin: draft, review, publish, audit."""
