"""The paper's named subroutines: ChebyExp, TaylorExp, RandProj, InvSqrt and UpdateEstimator."""
