"""Numbers, phrases, markup and the author's text."""
