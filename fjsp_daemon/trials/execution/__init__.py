"""Making runs on local or Dask workers, and storing them."""
