"""The page that shows what coming or proposed rates would cost a resident."""
