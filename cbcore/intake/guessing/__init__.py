"""Stage 4: which column plays which part, and the questions that the table leaves open."""
