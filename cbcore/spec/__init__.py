"""All that an owner can choose about a data set: one row an option, the frozen `Spec`, and the project file."""
