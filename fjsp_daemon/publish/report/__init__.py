"""The pages: gantt.html and the index. Each is one file with its styles, scripts and data inside."""
