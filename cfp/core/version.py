"""The product's version and that of its saved JSON."""

VERSION = "0.3.0"
FORMAT_VERSION = 1
