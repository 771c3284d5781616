"""Plans, chunks, shards and back ends. This package knows neither physics nor Gaussian processes."""
