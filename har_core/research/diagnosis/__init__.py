"""The Parkinson's-against-control CNN of Gil-Martín et al.: a study tool that stores no model."""
