"""The spreadsheet side: worksheet functions, their hosts, and workbooks."""
