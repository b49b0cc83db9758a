"""What is shown of a study: its topics, sections, tables and sentences, whatever the format."""
