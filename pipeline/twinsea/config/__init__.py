"""The settings of a run, and how they are loaded."""

from twinsea.config.loading import ConfigLike, as_config, example_names, load_config
from twinsea.config.settings import Config

__all__ = ["Config", "ConfigLike", "as_config", "example_names", "load_config"]
