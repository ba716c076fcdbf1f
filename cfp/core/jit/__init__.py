"""Internal: how kernels are compiled and cached, and the kernels that all packages share."""
