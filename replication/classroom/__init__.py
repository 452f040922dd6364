"""For a course: the self-checks of the exercises, and marked work."""

CHAPTERS = ("returns", "garch", "judging", "klemela", "pan", "marmdal", "sarrafshirazi", "fiszeder", "race")
