"""With this folder on the path, `import cupy` gives the real CuPy on a simulated driver."""

import cuda_simulator

cuda_simulator.load_cupy()
