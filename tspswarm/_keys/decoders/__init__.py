"""The rules that turn keys, which lie in [-1, 1], into tours."""
