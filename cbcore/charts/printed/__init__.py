"""The figure for print. `panels` says what is in it; its other files load Matplotlib."""
