"""Any table of angles and levels: from cells, through headings, to a pattern."""
