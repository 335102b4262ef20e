import os

# Before NumPy loads. On a busy machine BLAS threads spend their time waiting for one another.
os.environ.setdefault("OMP_NUM_THREADS", "1")
