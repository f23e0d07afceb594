"""A slow, plain decoder that follows docs/format/ step by step, as a test of those pages. It expects sound files.

Each module is named after the page that it follows.
"""

from .container import decode

__all__ = ["decode"]
