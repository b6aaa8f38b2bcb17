"""Files, folders and archives, and each file's format."""
