"""Studies of how well the library does where the truth is known."""
