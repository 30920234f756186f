"""The benchmark: `nox -s bench -- --help`."""
