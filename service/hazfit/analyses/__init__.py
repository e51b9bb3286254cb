"""One public function each, with its result and its warnings."""
