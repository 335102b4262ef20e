"""Node sets and experiments. They return data and draw nothing."""
