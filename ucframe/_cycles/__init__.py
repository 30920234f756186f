"""Drawing a family's cycles at random, and counting, listing and picturing them."""
