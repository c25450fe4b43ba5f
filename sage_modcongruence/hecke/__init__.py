"""What all Hecke modules share: Heilbronn matrices, double cosets, decomposition, eigenvalues."""
