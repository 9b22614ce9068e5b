"""What runs in the process that reads a workbook. It imports nothing else of the daemon.

calamine gives the values. It shows an error as an empty cell and tells no formats, so `xlsx`, `ods` and `xls`
look for those.
"""
