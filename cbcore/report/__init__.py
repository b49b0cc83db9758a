"""`Study`: a data set and its results. `shown` says what is shown of it, and `formats` renders that."""
