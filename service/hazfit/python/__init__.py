"""What Python users get beyond the routes: data frames, typed options, figures and displays."""

from hazfit.python import displays as displays  # Importing it makes the results print in brief.
