"""What every layer answers with: result records, estimates, warnings and the one error."""
