"""From measurements to fits, verdicts, figures and Markdown. Nothing here runs a solver."""
