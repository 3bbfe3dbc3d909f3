"""An interior point method for long networks with designs."""
