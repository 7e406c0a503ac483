"""The 23 classical benchmark functions (Yao, Liu and Lin 1999)."""
