"""From a tree of text to a checked model, with the line of every fault."""
