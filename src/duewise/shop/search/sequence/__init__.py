"""Jobs with no links on one resource."""
