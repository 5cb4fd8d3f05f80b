"""Files made from views: pages, sheets, the site, and drawings as SVG or PDF."""
