"""The use cases, which every front end shares. Each is one request type and one function."""
