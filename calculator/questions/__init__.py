"""One folder for each question, with its calculation, form, wording and view."""
