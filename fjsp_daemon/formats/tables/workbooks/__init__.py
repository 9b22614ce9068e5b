"""What runs in the process that reads a workbook. It imports nothing else of the daemon.

calamine gives the values. It shows an error as an empty cell, so `xlsx`, `ods` and `xls` look for those.
"""
