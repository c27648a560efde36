"""Arguments in, text out. Each command imports its work only when it runs, to start fast."""
