"""From a study to blocks, through dask, to a Dataset or a result file. No model is named here."""
