"""Ring grids, the sampling criterion, quadrature and interpolation."""
