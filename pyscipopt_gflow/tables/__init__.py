"""What ``io`` and ``interop`` share: opening and replacing files, reading cells, and a network as tables."""
