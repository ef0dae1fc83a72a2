"""Plans as files: JSON, tables, workbooks, calendars, the report and plots."""
