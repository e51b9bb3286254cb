"""The posterior: priors, the sampler that draws from it, and what it says of the priors."""
