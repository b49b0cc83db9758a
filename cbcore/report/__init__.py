"""Results to tables, CSV, JSON, terminal text and a self-contained HTML report."""
