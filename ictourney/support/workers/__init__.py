"""Running tasks here, in local processes or on a Dask cluster, behind one interface."""
