"""The bundled scenario files. Each makes one point."""
