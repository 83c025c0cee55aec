"""What the database should hold. Nothing here talks to a server."""
