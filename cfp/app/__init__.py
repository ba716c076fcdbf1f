"""Internal: `cfp app`, a local web page over the mapping and the public API."""
