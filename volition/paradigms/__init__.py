"""One record for each paradigm, and the workflows that go by it. Each subpackage's ``record`` is found."""
