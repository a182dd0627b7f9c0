"""The report page. Python works out what it says, and the scripts in `assets` draw it."""
