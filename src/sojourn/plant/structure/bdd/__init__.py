"""Decision diagrams, for gates whose members share blocks."""
