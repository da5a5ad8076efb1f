"""Published methods, trainable and compared on equal terms. No figure in a report depends on them."""
