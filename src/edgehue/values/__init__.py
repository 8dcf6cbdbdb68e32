"""Numbers and times as people and programs write them. Each has one exact parser."""
