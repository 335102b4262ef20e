"""The subcommands of `chase-explorer`, one module each."""
