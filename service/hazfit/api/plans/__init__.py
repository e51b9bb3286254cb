"""Work that is spread over many workers, and answered whole or as a stream."""
