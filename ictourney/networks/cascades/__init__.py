"""Worlds, reach and seed search: the only compiled code.

A *world* is one draw of which arcs are live, and a *batch* is 512 worlds. A *hit* is a unit that a seed
set reaches in a world. A *kernel* is a compiled function.

Start with `reach` and `planning`, which markets call.
They run cascades through `worlds` or `sparse_worlds`. Read `compiling` before you change a kernel.

Kernels often count in `np.uint64`, since numba checks every signed index for being negative. Take care:
it may turn a mix of signed and unsigned 64-bit numbers into a float.
"""
