"""A folder for each paper. docs/architecture.md says what it holds."""
