"""The public Python API for models: load, Shield, solve and make_env (docs/library.md)."""
