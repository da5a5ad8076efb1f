"""The 0–3 tremor rating of Ni et al., on their stacked denoising autoencoder."""
