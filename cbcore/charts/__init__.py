"""Results to Plotly figures, with one shared look."""
