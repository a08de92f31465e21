"""Pictures of models and charts, as SVG."""
