"""The mechanics, compiled by numba. Internal: use the functions of ``earthsweep``.

Kernels trust their input to be within its declared range. An angle is usually held as a *rotor*,
the complex number cos + i sin, so that a sum of angles is a product and needs no trigonometry.
``gravity`` is the body force (1 - kv) + i kh: the rotor of the seismic angle, times its size.
"""
