"""What a search starts from: candidate edges and first tours. The kernels are in kernels/start."""
