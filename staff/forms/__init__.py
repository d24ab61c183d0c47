"""The admin's forms. The rules judge what is valid; these put each error on its field."""
