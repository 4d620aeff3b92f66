# Each target works alone on a machine that has only Python 3.11 or later.

ifeq ($(OS),Windows_NT)
PYTHON ?= python
VENV_PYTHON := ".venv/Scripts/python.exe"
else
PYTHON ?= python3
VENV_PYTHON := .venv/bin/python
endif
INSTALL := $(VENV_PYTHON) -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: reports quick test lint lab benchmarks gallery reference

reports: .venv/installed
	$(VENV_PYTHON) -m scrbook run

quick: .venv/installed-test
	$(VENV_PYTHON) -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal --quick

test: .venv/installed-test
	$(VENV_PYTHON) -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-test
	$(VENV_PYTHON) -m ruff check .
	$(VENV_PYTHON) -m ruff format --check .
	$(VENV_PYTHON) -m mypy

lab: .venv/installed
	$(VENV_PYTHON) -m jupyterlab notebooks/tutorial.ipynb --ServerApp.root_dir=.

benchmarks: .venv/installed
	$(INSTALL) --requirement benchmarks/requirements.txt
	$(VENV_PYTHON) benchmarks/run.py

gallery: .venv/installed
	$(VENV_PYTHON) docs/gallery.py

reference: .venv/installed
	$(VENV_PYTHON) docs/reference.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --editable .
	echo done > $@

.venv/installed-test: .venv/installed
	$(INSTALL) --editable ".[test]"
	echo done > $@
