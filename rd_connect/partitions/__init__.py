"""Partitions under search, and the two exact kernels that change them: `flat` and `nested`.

Each keeps labels, totals and the exact code length in step. Neither decides what to try; `search` does.
"""
