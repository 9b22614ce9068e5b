"""From the rows of each kind of table to the entries of a shop file's tree."""
