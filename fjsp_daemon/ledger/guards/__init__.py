"""What judges a file as it arrives. None of it is applied again to what has been accepted."""
