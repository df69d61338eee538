"""Results for people: text, charts, HTML and the equation pages."""
