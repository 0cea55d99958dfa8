"""The instruments in use: connections, motion, retries, locks and stopping."""
