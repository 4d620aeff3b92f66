"""Factor and mixed models, and other statistics that know no fish."""
