"""What leaves the window: figures as SVG, PDF and PNG, and pages for a browser (docs/figures.md)."""
