"""What requests may hold. A schema checks types and sizes; the core checks meaning."""
