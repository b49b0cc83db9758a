"""What a cell's text or a column's name means. Every stage may ask."""
