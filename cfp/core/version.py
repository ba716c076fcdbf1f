"""The product's version and that of its saved JSON."""

VERSION = "0.1.0"
FORMAT_VERSION = 1
