"""The step of the direct method, as LLVM compiles it for a table."""
