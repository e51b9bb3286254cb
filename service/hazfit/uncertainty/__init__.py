"""How sure an estimate is: bounds on any quantity, and draws of the parameters."""
