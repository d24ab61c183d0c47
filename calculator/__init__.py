"""The residents' side of the site: its forms, answer pages, JSON API and history uploads."""
