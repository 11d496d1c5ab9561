"""Where things are: meshes, cells and covariates."""
