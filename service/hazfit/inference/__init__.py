"""How sure an estimate is: Wald, profile and bootstrap bounds, and the goodness of fit."""
