"""Fast paths. They solve or hand over to the reference Newton, and have no rules of their own."""
