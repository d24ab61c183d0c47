"""The admin's forms. The rate models decide what is valid, and the forms show their errors."""
