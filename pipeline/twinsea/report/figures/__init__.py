"""The figures. Names of stations and files stay out of them, so no font can lack their characters."""
