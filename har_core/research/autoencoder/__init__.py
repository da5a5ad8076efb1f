"""The stacked denoising autoencoder of Ni et al. 2022, and its baselines."""
