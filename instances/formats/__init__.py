"""Instance files: `reading` finds and reads the shop that a user names, and `writing` saves one."""
