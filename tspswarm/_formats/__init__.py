"""Files to problems, and tours to files.

A problem is read in one pass that only goes forward:

    bytes -> text -> kind (kinds/) -> cells -> shape (shapes/) -> Problem
"""
