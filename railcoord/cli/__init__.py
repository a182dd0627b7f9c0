"""The command line: its commands, and all text that railcoord prints."""
