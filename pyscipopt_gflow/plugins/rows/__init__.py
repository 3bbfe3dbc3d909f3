"""The constraint handlers and separators."""
