"""What stands behind the decorators of `base/kernels.py`. Only this folder knows Numba's internals.

A *kernel* is a compiled function that Python calls, and a *helper* one that only kernels call. `tuned` compiles them
through Numba's internals, with the passes of `pipeline`, the `references` and the `cache`. Under a release of Numba
that was not tested, `plain` does the same job through the public API, and more slowly.
"""
