"""Running independent blocks of work on threads, process pools or Dask."""
