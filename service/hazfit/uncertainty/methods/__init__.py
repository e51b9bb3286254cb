"""The interval methods. Each has a module of its own name, which defines `METHOD`."""
