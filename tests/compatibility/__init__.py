"""`samples/` stands for what users have kept. Add to it, and never write a sample again."""

from pathlib import Path

SAMPLES = Path(__file__).with_name("samples")
