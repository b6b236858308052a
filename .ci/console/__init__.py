"""The cases of check_console.py, and what they share with bench_console.py."""
