"""One rotation, and all that knows about Numba, LLVM, caches or memory."""
