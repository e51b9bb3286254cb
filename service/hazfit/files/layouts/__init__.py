"""From a grid to lives: where the table is, what each column is for, and what each row means."""
