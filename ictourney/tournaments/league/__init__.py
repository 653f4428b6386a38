"""`league`: which strategy wins, among built-in ones or a class's entries."""
