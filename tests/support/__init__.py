"""What tests and benchmarks share: real files, simulated seas, and writers of small inputs."""
