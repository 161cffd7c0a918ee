"""Tables and curves computed from the core. Whatever the page shows comes from here."""
