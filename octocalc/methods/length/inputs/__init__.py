"""Tables by length, and the arguments that go with them."""
