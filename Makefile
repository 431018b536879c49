# Installs Debian packages, and says so.
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)
install = echo "Installing $(1) with apt-get" && $(SUDO) apt-get update -qq && $(SUDO) apt-get install -y -qq $(1)

# What the `mpi` feature needs. Its bindings are generated with libclang.
has_mpi = { command -v mpirun && command -v pkg-config && /sbin/ldconfig -p | grep libclang \
	&& mpicc -E -include mpi.h -x c /dev/null; } >/dev/null 2>&1
FEATURES = mpfr,conformance$(shell $(has_mpi) && echo ,mpi)

# RUSTDOCFLAGS replaces the flags of .cargo/config.toml.
comma := ,
AVX2 := $(if $(filter x86_64,$(shell uname -m)),-C target-feature=+avx2$(comma)+fma)

RUFF = $(or $(shell command -v ruff),target/ruff/bin/ruff)

# The environment in which the Python package is built and tested.
PYTHON_ENV = $(abspath target/python)
in_python = cd python && . $(PYTHON_ENV)/bin/activate

.PHONY: test test-reference test-pyomo test-pysmt test-z3 test-python lint lint-python compatible package m4 mpi valgrind venv ruff python
.PHONY: compatible-rust compatible-python semver-checks gmp

# Every test with MPFR on, and with MPI and under Valgrind once `make mpi valgrind` has installed them.
# The first run builds GMP and MPFR, which takes some minutes.
test: m4
	cargo test --features $(FEATURES)
	cd checker && cargo test

# The tests that read the reference material in ../shared.
test-reference: m4
	cargo test --features $(FEATURES) --tests -- --ignored

# Pyomo drives the binary as an AMPL solver. It takes that of the tests, which `cargo build` would compile again.
test-pyomo: m4 venv
	cargo test --features $(FEATURES) --test cli --no-run
	python3 -m venv target/pyomo && target/pyomo/bin/pip install -q pyomo
	target/pyomo/bin/python tests/pyomo/drive.py target/debug/boxset

# pySMT drives the same binary as an SMT solver.
test-pysmt: m4 venv
	cargo test --features $(FEATURES) --test cli --no-run
	python3 -m venv target/pysmt && target/pysmt/bin/pip install -q pysmt
	target/pysmt/bin/python tests/pysmt/drive.py target/debug/boxset

# z3 judges the claims of the same binary on random models, statements and scripts.
test-z3: m4 venv
	cargo test --features $(FEATURES) --test cli --no-run
	python3 -m venv target/z3 && target/z3/bin/pip install -q z3-solver
	target/z3/bin/python tests/z3/differential.py target/debug/boxset
	target/z3/bin/python tests/z3/scripts.py target/debug/boxset

# The Python package, its guide and the gallery.
test-python: python
	$(in_python) && pytest -q

lint: m4 ruff
	cargo fmt --check
	cargo clippy --features $(FEATURES) --all-targets -- -D warnings
	cargo clippy -- -D warnings
	cargo check --no-default-features
	cargo check --no-default-features --features conformance
	cargo check --no-default-features --features report
	cargo check --no-default-features --features mpfr
	if $(has_mpi); then cargo check --no-default-features --features mpi; fi
	RUSTDOCFLAGS="-D warnings $(AVX2)" cargo doc --features $(FEATURES) --no-deps --lib
	$(RUFF) format --check . && $(RUFF) check .
	cd checker && cargo fmt --check && cargo clippy --all-targets -- -D warnings
	cd checker && RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --document-private-items
	cd checker/fuzz && cargo fmt --check && cargo check

# `make lint` runs ruff on the package too.
lint-python: python
	$(in_python) && mypy && mypy benches ../examples/gallery
	$(in_python) && python -m mypy.stubtest --mypy-config-file pyproject.toml boxset._native
	$(in_python) && cargo fmt --check && cargo clippy -- -D warnings
	$(in_python) && cargo clippy --all-features -- -D warnings
	$(in_python) && RUSTDOCFLAGS="-D warnings" cargo doc --all-features --no-deps --document-private-items

# The public API against each release, and the last one's Python tests. The first run builds cargo-semver-checks,
# which takes some minutes.
compatible: compatible-rust compatible-python

compatible-rust: m4
	.ci/compatible $(FEATURES)

compatible-python: python
	$(in_python) && ../.ci/compatible-python

semver-checks:
	.ci/semver-checks --version

# Builds GMP and MPFR into the cache that all builds share.
gmp: m4
	cargo check --no-default-features --features mpfr --target-dir target/lint

# Installs the last commit and depends on it from outside the checkout.
package: m4 venv
	.ci/package
	.ci/package-python

# An unoptimised build of the Python package. It takes GMP and MPFR from the cache that `make test` fills.
python: m4 venv
	python3 -m venv $(PYTHON_ENV)
	$(in_python) && pip install -q -r requirements-dev.txt && maturin develop --features mpfr

m4:
	@command -v m4 >/dev/null || { $(call install,m4); }

mpi:
	@$(has_mpi) || { $(call install,openmpi-bin libopenmpi-dev libclang-dev pkg-config); }

valgrind:
	@command -v valgrind >/dev/null || { $(call install,valgrind); }

venv:
	@python3 -c 'import ensurepip' 2>/dev/null || { $(call install,python3-venv); }

ruff: venv
	@test -x $(RUFF) || { python3 -m venv target/ruff && target/ruff/bin/pip install -q 'ruff==0.14.*'; }
