"""Plans in which an operation has a mode: a place on a machine, and resources. Internal.

This graph knows every shop rule. The one in `engine` is a faster special case, for one machine an operation.
"""
