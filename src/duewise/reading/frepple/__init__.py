"""frePPLe's workbooks and CSV folders, as the tables that JSON would hold for the same work."""
