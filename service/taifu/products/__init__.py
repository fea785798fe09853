"""The catalogue of products, their decoders and their code tables."""
