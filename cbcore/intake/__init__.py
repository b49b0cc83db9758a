"""Bytes or text -> table -> columns' roles -> validated counts. One path for upload, paste and command line."""
