"""Simulators of the data that the papers do not print. Each module, when run, rewrites its files."""
