"""The application: files, roads, reports, the page and the command.

It builds on the library, which reaches it only through `_study/seam.py`.
"""
