"""Running work safely: engines, the cache, the lock, and results that appear whole or not at all."""
