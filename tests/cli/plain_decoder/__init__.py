"""A slow, plain decoder that follows docs/format.md step by step, as a test of that page. It expects sound files."""

from .container import decode

__all__ = ["decode"]
