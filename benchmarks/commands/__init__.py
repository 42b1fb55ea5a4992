"""The subcommands of `gearproof`. Each one imports its libraries when it runs, so --help starts quickly."""
