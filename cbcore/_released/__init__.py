"""Names that exist only for programs written against a release. Each warns, and names its successor.

`table` lists them. They are added to their modules as those are imported, so no living module mentions them.
"""
