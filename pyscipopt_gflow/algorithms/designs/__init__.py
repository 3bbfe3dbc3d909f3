"""Designs and fixed charges: their sizes, bounds on what they need to buy, and the cost of the flow they allow."""
