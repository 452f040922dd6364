"""Marked work: for each student, a small paper to audit or a chapter's problem set."""
