"""The `ucframe` command."""
