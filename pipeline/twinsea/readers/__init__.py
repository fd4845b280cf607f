"""One module for each format. Each yields bursts of samples or ready-made records; `formats` lists them."""
