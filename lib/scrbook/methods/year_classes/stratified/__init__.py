"""Year-class strength from a stratified survey (Sinclair and Chouinard 1992)."""
