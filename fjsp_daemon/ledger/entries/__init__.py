"""Each kind of entry in a shop file, checked against the shop and turned into the kernel's classes."""
