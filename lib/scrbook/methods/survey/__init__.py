"""Design-based indices from the tows of a stratified random survey."""
