"""The compiled mathematics. Nothing here validates; ``explorer.core.stack`` is the only way in.

Kernels use plain loops, because numba takes seconds to compile slices, sorts and array
expressions, and every new user pays for compilation.
"""
