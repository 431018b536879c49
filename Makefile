# Installs Debian packages, and says so.
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)
install = echo "Installing $(1) with apt-get" && $(SUDO) apt-get update -qq && $(SUDO) apt-get install -y -qq $(1)

# RUSTDOCFLAGS replaces the flags of .cargo/config.toml.
comma := ,
AVX2 := $(if $(filter x86_64,$(shell uname -m)),-C target-feature=+avx2$(comma)+fma)

.PHONY: test test-reference lint m4 mpi

# Every test, with MPFR and MPI on. The first run builds GMP and MPFR, which takes some minutes.
test: m4 mpi
	cargo test --features mpfr,mpi,conformance

# The tests that read the reference material in ../shared.
test-reference: m4 mpi
	cargo test --features mpfr,mpi,conformance --tests -- --ignored

lint: m4 mpi
	cargo fmt --check
	cargo clippy --features mpfr,mpi,conformance --all-targets -- -D warnings
	cargo check
	cargo check --no-default-features
	cargo check --no-default-features --features conformance
	cargo check --no-default-features --features mpfr
	RUSTDOCFLAGS="-D warnings $(AVX2)" cargo doc --features mpfr,mpi,conformance --no-deps --lib

m4:
	@command -v m4 >/dev/null || { $(call install,m4); }

# What the `mpi` feature needs. Its bindings are generated with libclang.
mpi:
	@{ command -v mpirun && command -v mpicc && command -v pkg-config && /sbin/ldconfig -p | grep libclang; } >/dev/null 2>&1 \
		&& mpicc -E -include mpi.h -x c /dev/null >/dev/null 2>&1 \
		|| { $(call install,openmpi-bin libopenmpi-dev libclang-dev pkg-config); }
