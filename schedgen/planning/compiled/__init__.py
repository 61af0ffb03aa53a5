"""The inner loops of smoothing and annealing. Cython compiles them, with the C types in the .pxd file beside each."""
