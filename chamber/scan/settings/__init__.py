"""What scan files and bench files say, and how they are read."""
