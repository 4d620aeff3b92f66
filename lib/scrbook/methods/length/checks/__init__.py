"""Whether a fit can be believed. A failed check withholds the intervals; a warning qualifies them."""
