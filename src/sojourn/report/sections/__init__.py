"""The report's sections. To add one, write NAME.py here and templates/NAME.html, and list it in page.py.

A module's `context(edition)` gives its template's variables, or None to leave the section out. Besides
those, a template sees only `study`, the states' `badges` and the helpers of page.py, such as `show`.
"""
