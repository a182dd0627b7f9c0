"""The control room as a web service, with its page."""
