"""Reading a user's life test from a table or a list, without guessing."""
