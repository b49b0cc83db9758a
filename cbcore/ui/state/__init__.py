"""What a visitor has open and has chosen, with no widget."""
