# ARGS goes to Snakemake, pytest or the benchmarks: make run ARGS="--config particles=1e6"
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: run install paper test test-deep test-faults test-slurm test-install lint validate exact-table
.PHONY: bench install-smoldyn install-tetrahedra keys drawings

run: $(INSTALLED)
	@$(BIN)/poreleak run $(ARGS)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo "poreleak needs Python 3.11 to 3.13: make PYTHON=/path/to/it"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q src
	touch $@

paper: $(INSTALLED)
	$(BIN)/poreleak run config/paper.yaml $(ARGS)
	$(BIN)/poreleak run config/paper.yaml $(ARGS) --report results/paper/report.html

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

test-deep: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m deep $(ARGS)

test-faults: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m faults $(ARGS)

# In a network of its own, which has only loopback. Slurm wants a second address there.
test-slurm: $(INSTALLED)
	unshare --net sh -c 'ip link set lo up && ip addr add 127.0.0.2/8 dev lo && exec "$$@"' - \
		$(BIN)/python -m pytest -m slurm $(ARGS)

test-install: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 -m install $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

validate: $(INSTALLED)
	$(BIN)/python -m benchmarks.validate $(ARGS)

exact-table: $(INSTALLED)
	$(BIN)/python -m tests.exact_values

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

# Optional: with it, `make bench` compares against Smoldyn too.
SMOLDYN_PYTHON ?= python3.10
install-smoldyn:
	$(SMOLDYN_PYTHON) -m venv .venv-smoldyn
	.venv-smoldyn/bin/python -m pip install --quiet smoldyn==2.76

# Optional: with it, `make bench` compares the grid against finite elements on tetrahedra.
install-tetrahedra:
	$(PYTHON) -m venv .venv-tetrahedra
	.venv-tetrahedra/bin/python -m pip install --quiet ngsolve==6.2.2608 scipy tetgen==0.8.4

keys: $(INSTALLED)
	$(BIN)/python -m poreleak.campaign.config.schema

drawings: $(INSTALLED)
	$(BIN)/python docs/drawings.py
	$(BIN)/python -m benchmarks.mitochondrion
	$(BIN)/python -m benchmarks.synthetic
